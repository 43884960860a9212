// The console's only way to the gateway. The key is kept in this tab, and goes when it is closed.

const STORED_KEY = "esim-gateway.key";
const PATIENCE_MS = 60_000;

/** @type {Scope[]} */
let scopes = [];

export class ApiError extends Error {
  /** @param {string} message @param {string | null} [field] The input that is at fault. */
  constructor(message, field) {
    super(message);
    this.field = field;
  }
}

/** Only what is offered depends on this. The gateway itself enforces the scopes. */
export const can = (/** @type {Scope[]} */ ...anyOf) => anyOf.some((each) => scopes.includes(each));
export const grantedScopes = () => scopes;
export const storedKey = () => sessionStorage.getItem(STORED_KEY);

/** @param {string} key */
export async function signIn(key) {
  if (!/^[!-~]+$/.test(key)) throw new ApiError("An API key has no spaces or accented letters.");
  const { data, errors } = await post("{ myScopes }", {}, key);
  if (errors) throw new ApiError(errors[0].message);
  if (!data.myScopes.length) throw new ApiError("That is a subscriber's token, not an API key.");
  scopes = data.myScopes;
  sessionStorage.setItem(STORED_KEY, key);
}

export function signOut(why = "") {
  sessionStorage.removeItem(STORED_KEY);
  if (scopes.length) dispatchEvent(new CustomEvent("signedout", { detail: why }));
  scopes = [];
}

/** @type {(path: string, options: RequestInit, key?: string | null) => Promise<Response>} */
async function send(path, options, key = storedKey()) {
  const response = await fetch(`..${path}`, {
    ...options,
    headers: { ...options.headers, Authorization: `Bearer ${key}` },
    cache: "no-store",
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => {
    throw new ApiError("The gateway did not answer.");
  });
  if (response.status === 401) signOut("The key is no longer valid. Sign in again.");
  return response;
}

/**
 * @type {(text: string, variables: object, key?: string) =>
 *   Promise<{ data?: any, errors?: { message: string, path?: unknown[] }[] }>}
 */
async function post(query, variables, key) {
  const body = JSON.stringify({ query, variables });
  const headers = { "Content-Type": "application/json" };
  const response = await send("/graphql", { method: "POST", headers, body }, key);
  return response.json().catch(() => {
    throw new ApiError(`The gateway's answer could not be read (HTTP ${response.status}).`);
  });
}

/**
 * With `partial`, a field inside a result may fail and be null, as one provider's balance may.
 * @type {(text: string, variables?: object, options?: { partial?: boolean }) => Promise<any>}
 */
export async function query(text, variables = {}, { partial = false } = {}) {
  const { data, errors = [] } = await post(text, variables);
  const fatal = errors.find((error) => !partial || !data?.[String(error.path?.[0])]);
  if (fatal) throw new ApiError(fatal.message);
  return data;
}

/**
 * Throws the payload's first refusal. The input's type is the mutation's name and `Input`, unless
 * it is given.
 * @type {(name: string, input: object, options?: { type?: string, select?: string }) => Promise<any>}
 */
export async function mutate(name, input, options = {}) {
  const { type = `${name[0].toUpperCase()}${name.slice(1)}Input`, select = "" } = options;
  const payload = `${name}(input: $input) { ${select} errors { message field } }`;
  const { [name]: result } = await query(`mutation($input: ${type}!) { ${payload} }`, { input });
  const [refusal] = result.errors;
  if (refusal) throw new ApiError(refusal.message, refusal.field);
  return result;
}

/** A link cannot carry the key, so the file is fetched and then handed to the browser. */
export async function download(/** @type {string} */ path) {
  const response = await send(path, {});
  if (!response.ok) throw new ApiError(`The download failed (HTTP ${response.status}).`);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = path.slice(path.lastIndexOf("/") + 1);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), PATIENCE_MS);
}

export const MONEY = `amount currency`;
export const PAGE = `pageInfo { hasNextPage endCursor }`;
export const PERSON = `id name email externalId createdAt blockedAt erasedAt`;
