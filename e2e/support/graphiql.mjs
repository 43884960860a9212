import { eventually } from "./processes.mjs";

// CodeMirror draws only the lines in view, so the text comes from the editor itself.
const editor = (page, within) => page.locator(`${within} .CodeMirror`);
const shown = (page) =>
  editor(page, ".result-window").evaluate((node) => node.CodeMirror.getValue());

export async function open(page, url) {
  await page.goto(url);
  await editor(page, ".result-window").waitFor();
}

export async function type(page, where, text) {
  const target = {
    query: editor(page, ".graphiql-query-editor"),
    headers: editor(page, ".graphiql-editor-tool").last(),
  }[where];
  await target.evaluate((node, value) => node.CodeMirror.setValue(value), text);
}

/** The result on show, once there is one that passes the test. */
export const result = (page, passes = () => true) =>
  eventually(
    async () => {
      const parsed = JSON.parse((await shown(page)) || "null");
      return parsed && passes(parsed) && parsed;
    },
    `a result: ${passes}`,
    30,
  );

export async function run(page, tab) {
  if (tab) {
    await page.locator(".graphiql-tab-button", { hasText: tab }).click();
    await editor(page, ".graphiql-query-editor").getByText(tab, { exact: true }).waitFor();
  }
  await editor(page, ".result-window").evaluate((node) => node.CodeMirror.setValue(""));
  await page.getByRole("button", { name: /^Execute query/ }).click();
  return result(page);
}
