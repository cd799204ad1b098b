// Serves site/ from a sub-path. Python takes seconds to start, so the tests share one page.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { test as base, expect, type Page } from "@playwright/test";

const SITE = join(import.meta.dirname, "..", "..", "site");
const PREFIX = "/some/where/";
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

export const WIDE = { width: 1360, height: 820 };

export class Playground {
  constructor(readonly page: Page) {}

  readonly press = (name: string) => this.page.getByRole("button", { name, exact: true }).click();
  readonly tab = (name: string) => this.page.getByRole("tab", { name }).click();

  get editor() {
    return this.page.getByRole("textbox", { name: "Program" });
  }

  get panel() {
    return this.page.getByRole("tabpanel");
  }

  get status() {
    return this.page.locator("#status");
  }

  async write(text: string): Promise<void> {
    await this.editor.focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async example(name: string, words: string): Promise<void> {
    await this.page.getByLabel("Examples").selectOption(name);
    await expect(this.editor).toContainText(words);
  }

  async interrupt(text: string): Promise<void> {
    await this.panel.getByLabel("Interrupt").fill(text);
    await this.page.keyboard.press("Enter");
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({
      path: join(import.meta.dirname, "..", "test-results", `${name}.png`),
    });
  }
}

interface Shared {
  site: string;
  shared: { page: Page; mishaps: string[] };
}

export const test = base.extend<{ playground: Playground }, Shared>({
  site: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from it.
    async ({}, use) => {
      const server = createServer(async ({ url = "" }, response) => {
        const { pathname } = new URL(url, "http://localhost");
        const file = join(SITE, pathname.slice(PREFIX.length));
        const body = pathname.startsWith(PREFIX) && (await readFile(file).catch(() => null));
        const type = TYPES[extname(file)] ?? "application/octet-stream";
        response.writeHead(body ? 200 : 404, { "content-type": type }).end(body || "");
      });
      await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
      await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}${PREFIX}`);
      server.close();
    },
    { scope: "worker" },
  ],
  shared: [
    async ({ browser, site }, use) => {
      const permissions = ["clipboard-read", "clipboard-write"];
      const page = await (await browser.newContext({ viewport: WIDE, permissions })).newPage();
      const mishaps = watch(page, site);
      await page.goto(`${site}playground/index.html`);
      await use({ page, mishaps });
    },
    { scope: "worker" },
  ],
  async playground({ shared: { page, mishaps } }, use) {
    await page.setViewportSize(WIDE);
    await page.emulateMedia({ colorScheme: "light" });
    await use(new Playground(page));
    expect(mishaps.splice(0)).toEqual([]);
  },
});

/** Collects errors, dialogs, missing files, and requests for anything outside the site. */
export function watch(page: Page, site: string): string[] {
  const mishaps: string[] = [];
  page.on("pageerror", (error) => mishaps.push(error.message));
  page.on("console", (message) => message.type() === "error" && mishaps.push(message.text()));
  page.on("dialog", (dialog) => mishaps.push(`a dialog: ${dialog.message()}`));
  page.context().on("request", (request) => {
    const url = request.url();
    if (!url.startsWith(site) && !/^(blob|data):/.test(url)) mishaps.push(`a request for ${url}`);
  });
  return mishaps;
}
