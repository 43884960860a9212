import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export const demoPort = process.env.DEMO_PORT ?? "8000";
export const demoUrl = `http://127.0.0.1:${demoPort}`;

const toDemo = {
  target: demoUrl,
  // Without this, a subscription stays open in the browser after the demo has gone.
  configure: (proxy) =>
    proxy.on("proxyRes", (upstream, _, response) => upstream.on("error", () => response.destroy())),
};

export default defineConfig({
  plugins: [react()],
  server: {
    host: process.env.STOREFRONT_HOST ?? "127.0.0.1",
    port: Number(process.env.STOREFRONT_PORT ?? 5173),
    proxy: { "/graphql": toDemo, "/demo": toDemo },
  },
});
