import type { Browser } from 'playwright-core';

/** The console's live map. `sample` fails if the page has thrown, or has stopped following. */
export async function openConsole(browser: Browser, url: string) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  let failure: Error | undefined;
  page.on('pageerror', (error) => {
    failure ??= error;
  });
  await page.goto(url);
  const devTools = await page.context().newCDPSession(page);
  let shownSeq = 0;
  return {
    /** The bytes of the page's heap and array buffers, after a full collection. */
    async sample(): Promise<number> {
      if (failure) throw failure;
      const seq = Number(await page.locator('[data-seq]').getAttribute('data-seq'));
      if (!(seq > shownSeq)) throw new Error(`The console has stopped at seq ${seq}`);
      shownSeq = seq;
      await devTools.send('HeapProfiler.collectGarbage');
      const { usedSize, backingStorageSize } = await devTools.send('Runtime.getHeapUsage');
      return usedSize + backingStorageSize;
    },
  };
}
