// Preloaded into the daemon, to tell the soak what only the process itself can see.
const { readdirSync } = require('node:fs');

process.on('message', () => {
  const { rss } = process.memoryUsage();
  // Array buffers are freed after the collection that finds them dead.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  process.send({
    rssBytes: rss,
    heapBytes: heapUsed + arrayBuffers,
    descriptors: readdirSync('/dev/fd').length,
    handles: process.getActiveResourcesInfo().length,
  });
});
