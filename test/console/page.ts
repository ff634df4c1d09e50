/** Driving the console in Chromium. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from '../support/browser.ts';

const PATIENCE_MS = 40_000;
const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

export const soon = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: PATIENCE_MS });
export const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
export const seqOf = async (page: Page) =>
  Number(await page.locator('[data-seq]').getAttribute('data-seq'));
export const pixels = (page: Page) =>
  page.locator('.map canvas').evaluate((each) => each.toDataURL());
export const sees = (page: Page, text: string | RegExp) => page.getByText(text).first().waitFor();

export function cells(table: Locator): Promise<string[][]> {
  return table
    .locator('tbody tr')
    .evaluateAll((rows) =>
      rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim())),
    );
}

export const properties = async (page: Page) =>
  Object.fromEntries(await cells(page.getByRole('table', { name: 'Properties' })));
export const result = (page: Page) => cells(page.getByRole('table', { name: 'Result' }));

export async function typeQuery(page: Page, text: string): Promise<void> {
  await page.getByRole('tab', { name: 'Query' }).click();
  await page.getByRole('textbox', { name: 'Cypher query' }).press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
}

export async function runQuery(page: Page, text: string): Promise<void> {
  await typeQuery(page, text);
  await page.keyboard.press('ControlOrMeta+Enter');
}

export async function expectAccessible(page: Page): Promise<void> {
  await page.evaluate(AXE);
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
}

/** One browser for the current `describe`. Returns what opens a page in it. */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  /** The test fails if the page throws, breaks its policy or asks another server. */
  return async function visit(url: string, options = {}): Promise<Page> {
    const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, ...options });
    const faults: string[] = [];
    page.setDefaultTimeout(PATIENCE_MS);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => /Content Security/.test(line.text()) && faults.push(line.text()));
    page.on('request', (request) => {
      if (!request.url().startsWith(new URL(url).origin)) faults.push(request.url());
    });
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}
