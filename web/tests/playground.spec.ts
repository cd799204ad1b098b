import { readFile } from "node:fs/promises";
import { deflateSync } from "node:zlib";
import { expect } from "@playwright/test";
import { Playground, test } from "./fixtures";

const ADDER = `operation add : int
run promise (add n again total -> print "total \\(total + n)"; again (total + n)) at 0`;

test("it shows progress while it loads, and a run asked for meanwhile waits", async ({
  playground,
}) => {
  const { page } = playground;
  await expect(page.getByRole("progressbar")).toBeVisible();
  await expect(playground.editor).toContainText("A remote call");
  await playground.screenshot("loading");
  await playground.press("Run");
  await expect(playground.panel).toContainText("↑ result (16, 2)");
  await expect(playground.panel).toContainText("process 2 returned 25");
  await expect(page.getByRole("progressbar")).toBeHidden();
  await expect(page.locator(".type-hint").last()).toContainText("process 2 : int ! {send call");
  await playground.screenshot("run");
});

test("the editor shows errors and types, and makes a hint's repair", async ({ playground }) => {
  const { page } = playground;
  await playground.write('let twice x = 2 * x\nrun print "🙂🙂"; twise 4');
  await expect(playground.status).toHaveText("1 error");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("twise");
  await page.locator(".cm-lintRange-error").hover();
  await expect(page.locator(".cm-diagnostic")).toContainText("twice");
  await playground.screenshot("error");
  await page.getByRole("button", { name: "Write twice" }).click();
  await expect(playground.status).toHaveText("No errors");
  await playground.editor.locator(".number", { hasText: "4" }).hover();
  await expect(page.locator(".hover")).toContainText("int");
  await playground.write("run List.fold_l");
  await page.keyboard.press("Control+Space");
  await expect(page.getByRole("option", { name: /fold_left/ }).first()).toBeVisible();
  await playground.press("Run");
  await expect(playground.panel.locator(".problem")).toContainText("fold_l");
});

test("output streams, and Stop ends an endless loop", async ({ playground }) => {
  await playground.write('let rec spin () = spin ()\nrun print "begun"; spin ()');
  await playground.press("Run");
  await expect(playground.panel).toContainText("begun");
  await expect(playground.panel.getByRole("status")).toHaveText("Running");
  await playground.press("Stop");
  await expect(playground.panel).toContainText("process 1 is still running");

  await playground.write(
    "let rec flood n = print (toString n); sleep 1; flood (n + 1)\nrun flood 0",
  );
  await playground.press("Run");
  await expect(playground.panel).toContainText("earlier lines");
  await playground.press("Stop");
  await expect(playground.panel.getByRole("status")).toContainText("Stopped · clock");
  expect(await playground.panel.locator(".output .row").count()).toBeLessThanOrEqual(1000);
});

test("a long list and a deep recursion do not overflow the browser's stack", async ({
  playground,
}) => {
  await playground.write(`let rec sum = function [] -> 0 | n :: rest -> n + sum rest
run sum (range 1 100_000)`);
  await playground.press("Run");
  await expect(playground.panel).toContainText("process 1 returned 5000050000");
});

test("a run takes interrupts, and refuses one of the wrong type", async ({ playground }) => {
  await playground.write(ADDER);
  await playground.press("Run");
  await playground.interrupt("add 2");
  await playground.interrupt("add 3");
  await expect(playground.panel).toContainText("total 5");
  await playground.interrupt("add true");
  await expect(playground.panel.getByRole("alert")).toContainText("type-mismatch");
});

test("a click takes a redex, and a step can be undone, random or an interrupt", async ({
  playground,
}) => {
  const { page, panel } = playground;
  const position = panel.getByRole("status");
  await playground.example("remote_call", "A remote call");
  await playground.press("Step");
  await expect(panel.locator(".redex.scheduled")).toHaveText("serve (fun x -> x * x)");
  await expect(page.locator(".spotlight").first()).toContainText("serve");
  await panel.locator(".redex", { hasText: "callWith" }).click();
  await expect(position).toHaveText("step 1");
  await expect(panel.locator(".process").first()).toContainText("serve (fun");
  await playground.press("Back");
  await expect(position).toHaveText("step 0");
  await playground.press("Next event");
  await expect(panel.locator(".log")).toContainText("process 2 sends ↑ call (3, 1)");
  await playground.press("Next rule");
  await expect(position).toHaveText("step 7");
  await playground.screenshot("step");
  await playground.press("Random");
  await expect(position).toHaveText("step 8");
  await playground.interrupt("call (10, 9)");
  await playground.press("To the end");
  await expect(panel).toContainText("Nothing can move.");
  await expect(panel.locator(".log")).toContainText("sends ↑ result (100, 9)");
  await playground.write("run 1");
  await expect(panel).toContainText("The program has changed");
});

test("a failure of Explore opens in the stepper, and is drawn", async ({ playground }) => {
  const { page, panel } = playground;
  await playground.example("lost_update", "A lost update");
  await playground.press("Explore");
  await expect(panel).toContainText("The program can fail");
  await expect(panel.locator(".deed", { hasText: "writes 5" })).toBeVisible();
  await playground.screenshot("explore");
  await playground.press("Open it in the stepper");
  await expect(panel).toContainText("process 2 panicked");
  await playground.press("Back");
  await expect(panel.locator(".rule-card")).toContainText("panic");
  await playground.press("Next rule");
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(panel.locator(".problem")).toContainText("assertion failed");
  await playground.screenshot("failure-dark");
  await playground.tab("Diagram");
  await expect(panel.getByRole("img")).toHaveAttribute("alt", /✗\s+panics/);

  await playground.example("lost_update_fixed", "The cure");
  await playground.press("Explore");
  await expect(panel).toContainText("No schedule fails");
});

test("Stop ends a search that is too large", async ({ playground }) => {
  await playground.write(`operation n : int
run let rec count i = send n i; sleep (oneOf [1; 2]); count (oneOf [2 * i; 2 * i + 1]) in count 1`);
  await playground.press("Explore");
  await expect(playground.panel.getByRole("status")).toContainText("state");
  await playground.press("Stop");
  await expect(playground.panel).toContainText("No verdict");
});

test("the diagram is a picture on light and dark, and can be saved", async ({ playground }) => {
  const { page, panel } = playground;
  await playground.write(await readFile("../tests/session/diagrams/timeout.aeff", "utf8"));
  await playground.press("Run");
  await expect(panel).toContainText("process 1 panicked");
  await playground.tab("Diagram");
  const picture = panel.getByRole("img");
  await expect
    .poll(() => picture.evaluate((img: HTMLImageElement) => img.naturalWidth))
    .toBeGreaterThan(300);
  await playground.screenshot("diagram");
  await page.emulateMedia({ colorScheme: "dark" });
  await playground.screenshot("diagram-dark");
  const download = page.waitForEvent("download");
  await panel.getByRole("link", { name: "Mermaid" }).click();
  expect(await readFile(await (await download).path(), "utf8")).toContain("P1->>P3: ask 2");
});

test("it works by keyboard in a narrow window", async ({ playground }) => {
  const { page, panel } = playground;
  const { keyboard } = page;
  await page.setViewportSize({ width: 390, height: 780 });
  await playground.example("remote_call", "A remote call");
  await playground.editor.focus();
  await keyboard.press("ControlOrMeta+Enter");
  await expect(panel).toContainText("process 2 returned 25");
  await page.getByLabel("Examples").focus();
  for (const key of ["Tab", "Tab", "Enter"]) await keyboard.press(key);
  await expect(panel.getByRole("status")).toHaveText("step 0");
  for (const key of ["n", "ArrowRight", "ArrowRight", "ArrowLeft"]) await keyboard.press(key);
  await expect(panel.getByRole("status")).toHaveText("step 7");
  await playground.screenshot("narrow");
  for (const key of ["Tab", "Enter"]) await keyboard.press(key);
  await expect(panel.getByRole("status")).toHaveText("step 8");
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  await page.getByRole("tab", { name: "Stepper" }).focus();
  await keyboard.press("ArrowLeft");
  await expect(page.getByRole("tab", { name: "Output" })).toBeFocused();
});

test("Stop ends a definition that never does, and the page goes on", async ({ playground }) => {
  await playground.write("let rec spin n = spin (n + 1)\nlet never = spin 0\nrun never + 1");
  await playground.press("Step");
  await playground.press("Stop");
  await expect(playground.panel).toContainText("Stopped.");
  await playground.write("run 6 * 7");
  await playground.press("Run");
  await expect(playground.panel).toContainText("process 1 returned 42");
});

test("a link carries the program, runs nothing, and none of it is markup", async ({
  playground,
}) => {
  const { page, panel } = playground;
  const markup = "<img src=x onerror=alert(1)><b>";
  await playground.write(`operation say : string
run print "${markup}"; send say "${markup}"; spawn (panic "${markup}")`);
  await playground.press("Share");
  await expect(page.locator("#notice")).toContainText("Copied");
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await playground.write("run 1 (* my own edit *)");
  await page.goto("about:blank");
  await page.goto(link);
  await expect(playground.editor).toContainText(markup);
  await expect(playground.status).toHaveText("No errors");
  await expect(panel.locator(".welcome")).toBeVisible();

  await playground.press("Run");
  await expect(panel.locator(".output .row").first()).toHaveText(markup);
  await playground.press("Explore");
  await expect(panel.locator(".problem")).toContainText(markup);
  await playground.press("Open it in the stepper");
  await expect(panel.locator(".log")).toContainText(markup);
  await expect(page.locator("main img[src=x], main b")).toHaveCount(0);

  await page.getByLabel("Examples").selectOption({ label: "Your program" });
  await expect(playground.editor).toContainText("my own edit");
});

test("an edit survives a reload, and a bad link leaves it alone", async ({ page, site }) => {
  const playground = new Playground(page);
  const address = `${site}playground/index.html`;
  await page.goto(`${address}#example=feed`);
  await expect(playground.editor).toContainText("operation");
  await playground.write("run 2 (* kept *)");
  await expect(page).toHaveURL(address);
  await page.reload();
  await expect(playground.editor).toContainText("kept");
  const huge = deflateSync(" ".repeat(50_000_000)).toString("base64url");
  const complaints = {
    "code=eJzL": "damaged",
    "example=<b>": "not here",
    [`code=${huge}`]: "too large",
  };
  for (const [fragment, complaint] of Object.entries(complaints)) {
    await page.goto(`${address}#${fragment}`);
    await expect(page.locator("#notice")).toContainText(complaint);
    await expect(playground.editor).toContainText("kept");
  }
});

test("it says so if Python cannot be loaded", async ({ page, site }) => {
  await page.context().route("**/*.wasm", (route) => route.fulfill({ status: 404 }));
  await page.goto(`${site}playground/index.html`);
  await expect(page.locator("#notice")).toContainText("could not load");
});
