import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { DocFolder, docBlocks } from '../support/doc-blocks.ts';

const PAGE = 'examples/venue/README.md';

it('raises the alerts that the venue example shows', async () => {
  const folder = new DocFolder();
  const [alerts, watch] = docBlocks(PAGE);
  const { stdout } = await folder.run(alerts);
  expect(stdout).toMatch(/50 people are in the cafe.*lost sight of robot-2.*robot-2 is back/s);
  expect(readFileSync(PAGE, 'utf8')).toContain(`\`\`\`text\n${stdout}\`\`\``);
  expect((await folder.run(watch)).stdout).toContain('"added":[{"zone":"cafe"}]');
});
