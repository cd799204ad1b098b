import { expect } from "@playwright/test";
import { Playground, test, WIDE, watch } from "./fixtures";

test("the manual is coloured, can be searched, and leads to the playground", async ({
  page,
  site,
}) => {
  const mishaps = watch(page, site);
  const screenshot = (name: string) => new Playground(page).screenshot(name);
  await page.setViewportSize(WIDE);
  await page.goto(`${site}index.html`);
  await expect(page.locator(".highlight .k", { hasText: "promise" }).first()).toBeVisible();
  await screenshot("manual");

  await page.getByRole("textbox", { name: "Search" }).pressSequentially("breakpoint");
  await page.locator(".md-search-result a[href*='repl.html'][href$='#breakpoints']").click();
  await expect(page.getByRole("heading", { name: "Breakpoints" })).toBeInViewport();
  await expect(page.locator("td code", { hasText: ":tree [n|all]" })).toHaveCount(1);
  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto(`${site}repl.html#reading-the-view`);
  await expect(page.locator("body")).toHaveAttribute("data-md-color-scheme", "slate");
  await screenshot("manual-dark");

  await page.goto(`${site}examples.html`);
  const link = page.getByRole("link", { name: "lost_update", exact: true });
  await expect(link).toHaveAttribute("href", "playground/index.html#example=lost_update");
  expect(mishaps).toEqual([]);
});
