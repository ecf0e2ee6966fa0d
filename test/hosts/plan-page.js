// The page that `carbide explain --html` writes. It needs a browser, so scripts/check-hosts runs this.
/* global document */
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { CARBIDE, node, openPage, serve } from './support.js';

const scratch = mkdtempSync(join(tmpdir(), 'carbide-page-'));
after(() => rmSync(scratch, { recursive: true }));

const HOSTILE = '</script><img src=x onerror=window.hacked=1>';
const SQL = `SELECT a.id % 3 AS \`${HOSTILE}\`, rank() OVER (ORDER BY b.id) FROM range(500) a JOIN range(20) b ON a.id = b.id
  WHERE string(a.id) <> '${HOSTILE}'`;

for (const target of ['js', 'wasm']) {
  test(`the plan page links operators to their ${target} code, and keeps names as text`, async (t) => {
    node(scratch, CARBIDE, 'explain', '-e', SQL, '--target', target, '--mode', 'analyze', '--html', `${target}.html`);
    const { page, errors, textOf } = await openPage(t);
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(`${await serve(t, scratch)}/${target}.html`);

    assert.match(await textOf('header'), /Stage 1 · [\d.]+ ms/);
    const hues = await page.$$eval('.region', (regions) => regions.map((region) => region.getAttribute('style')));
    assert.equal(new Set(hues).size, 3);

    const boxes = await page.$$('.operator');
    const texts = await Promise.all(boxes.map((box) => box.evaluate((element) => element.textContent)));
    const joinAt = texts.findIndex((text) => text.startsWith('BroadcastHashJoin'));
    assert.match(texts[joinAt], /20 rows/);
    await boxes[joinAt].click();
    const lit = await page.$$eval('pre .lit', (lines) => lines.map((line) => line.textContent).join('\n'));
    assert.match(lit, /BroadcastHashJoin, build[^]*BroadcastHashJoin, probe/);
    assert.doesNotMatch(lit, /Window|Range/);

    assert.ok(texts.some((text) => text.includes(HOSTILE)));
    assert.deepEqual(
      await page.evaluate(() => [document.images.length, document.scripts.length, 'hacked' in globalThis]),
      [0, 1, false],
    );
    assert.deepEqual([errors, requests.filter((url) => !url.endsWith('favicon.ico')).length], [[], 1]);
  });
}
