import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import type { Summary } from '@ixp400/host/codelet';
import { ixp400Json, ROOT, scratchFolder } from '@ixp400/testing';
import { build } from 'esbuild';
import type { BrowserContextOptions, Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { CODELETS } from '../../codelets/cli/src/codelets.js';
import { readStarters } from '../../playground/build/starters.js';
import { servedReference } from '../support/browser.js';

const open = servedReference();
const SAMPLE = readFileSync(join(ROOT, 'samples/office-lan.pcap'));
const MARKUP = `"'><img src=x onerror=console.error(1)>&amp;<!--`;
const SOON = { timeout: 30_000 };

const linkTo = (source: string) => `playground/#code=${deflateSync(source).toString('base64url')}`;

async function openProgram(source: string, options?: BrowserContextOptions) {
  const opened = await open(linkTo(source), options);
  await opened.page.getByText('came with the link').waitFor();
  return opened;
}

/** Gives the status, once the program has ended or paused. */
async function settled(page: Page) {
  const status = page.locator('#status', { hasText: /^(Finished|Failed|Stopped|Paused)/ });
  return status.textContent();
}

async function run(page: Page) {
  await page.click('#run');
  return { status: await settled(page), output: await page.textContent('#output') };
}

async function drop(page: Page, name: string, bytes: Uint8Array) {
  const dataTransfer = await page.evaluateHandle(`{
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.of(${bytes.join()})], ${JSON.stringify(name)}));
    transfer;
  }`);
  await page.dispatchEvent('.cm-content', 'drop', { dataTransfer });
}

async function download(page: Page, name: string) {
  const [file] = await Promise.all([page.waitForEvent('download'), page.getByLabel(`Download ${name}`).click()]);
  return readFileSync(await file.path());
}

/** The last sentence of each of that many steps, and the place that the picture marks. */
async function step(page: Page, count: number) {
  const steps = [];
  while (steps.length < count) {
    await page.click('#step');
    expect(await settled(page)).toBe('Paused');
    const place = await page.locator('#boards [aria-current] > :first-child').textContent();
    steps.push({ place, text: await page.locator('#steps li:last-child > :first-child').textContent() });
  }
  return steps;
}

describe('the starting programs', () => {
  it('have no type error, and print what they do in Node.js', async () => {
    const file = scratchFolder();
    const starters = readStarters();
    symlinkSync(join(ROOT, 'node_modules'), file('node_modules'), 'junction');
    cpSync(join(ROOT, 'samples'), file('samples'), { recursive: true });
    const { page, errors, requests } = await open('playground/');
    for (const { name } of starters) {
      await build({
        entryPoints: [join(ROOT, 'playground/starters', `${name}.ts`)],
        outfile: file(`${name}.mjs`),
        tsconfig: join(ROOT, 'tsconfig.json'),
        bundle: true,
        packages: 'external',
        platform: 'node',
        format: 'esm',
      });
      const inNode = execFileSync(process.execPath, [`${name}.mjs`], { cwd: file(''), encoding: 'utf8' });
      const timeless = (text: string | null) => text?.replace(/in \S+ \S+ of yours/, '');
      await page.selectOption('#starter', name);
      const { status, output } = await run(page);
      expect([name, status, timeless(output)]).toEqual([name, 'Finished', timeless(inNode)]);
      await expect.poll(() => page.textContent('#verdict'), SOON).toBe('No type errors');
    }
    expect(errors).toEqual([]);
    expect(requests.filter((url) => !/^(playground\/|blob:|data:)/.test(url))).toEqual([]);
  });
});

it("every mode of every codelet passes its demonstration's checks", async () => {
  const modes = CODELETS.flatMap(({ name, modes }) => Object.keys(modes).map((mode) => [name, mode]));
  const { page } = await openProgram(`import { main } from '@ixp400/cli';
    for (const mode of ${JSON.stringify(modes)}) await main([...mode, '--json']);`);
  expect((await run(page)).status, (await page.locator('#output :not(.stdout)').allTextContents()).join('')).toBe(
    'Finished',
  );
  const lines = (await page.locator('#output .stdout').allTextContents()).join('').trim().split('\n');
  const summaries = lines.map((line) => JSON.parse(line) as Summary);
  expect(summaries.map(({ codelet, mode, ok }) => [codelet, mode, ok])).toEqual(modes.map((mode) => [...mode, true]));
});

describe('a capture that is dropped', () => {
  it.each(['pcap', 'pcapng', 'pcap.gz'])('as %s is bridged to the same bytes as by the command', async (format) => {
    const file = scratchFolder();
    const input = file(`mine.${format}`);
    const made = format === 'pcapng' ? input : file('made.pcap');
    // The sample back to back, so that the result is not the one that the page gives by itself.
    ixp400Json(
      'eth',
      'bridge',
      '--no-learning',
      '--pace',
      'wire',
      '--in',
      `0=${join(ROOT, 'samples/office-lan.pcap')}`,
      '--out',
      `1=${made}`,
    );
    if (made !== input) writeFileSync(input, format === 'pcap' ? readFileSync(made) : gzipSync(readFileSync(made)));
    const { frames } = ixp400Json('eth', 'bridge', '--in', `0=${input}`, '--out', `1=${file('out.pcap')}`);

    const { page, errors } = await open('playground/');
    await run(page);
    expect(await page.innerText('.drops')).toMatch(/^3\s+RxLearnedEntryDiscards on Ethernet 0\. Its destination/);
    const fromSample = await download(page, 'bridged.pcap');
    await drop(page, `mine.${format}`, readFileSync(input));
    expect((await run(page)).output).toContain(`forwarded: ${frames.forwarded},`);
    const bridged = await download(page, 'bridged.pcap');
    expect(bridged).toEqual(readFileSync(file('out.pcap')));
    expect(bridged).not.toEqual(fromSample);
    expect(errors).toEqual([]);
  });

  it.each([
    ['notes.txt', Buffer.from('These are notes, and no capture.\n'), /notes\.txt is not a (pcap|capture)/],
    ['empty.pcap', Buffer.alloc(0), /empty\.pcap is empty/],
    ['bridged.pcap', SAMPLE, /bridged\.pcap is an input as well as an output/],
  ])('is refused with its cause: %s', async (name, bytes, cause) => {
    const { page } = await open('playground/');
    await drop(page, name, bytes);
    const { status, output } = await run(page);
    expect([status, await page.locator('#files .written').count()]).toEqual(['Failed', 0]);
    expect(output).toMatch(cause);
  });

  it('is there for node:fs, and what a program writes can be downloaded', async () => {
    const { page } = await openProgram(`import { readFileSync, writeFileSync } from 'node:fs';
      writeFileSync('reversed.bin', readFileSync('three.bin').reverse());`);
    await drop(page, 'three.bin', Uint8Array.of(1, 2, 3));
    await run(page);
    expect([...(await download(page, 'reversed.bin'))]).toEqual([3, 2, 1]);
    expect(await page.locator('#files .written').count()).toBe(1);
  });
});

it.each([
  [
    'groups, counts and times',
    `console.group('port %d', 0); console.log({ rx: 1 }, 'a\\nb'); console.count(); console.count();
    console.groupEnd(); console.countReset(); console.count(); console.time('t'); console.timeLog('t', 1); console.timeEnd('t');`,
  ],
  [
    "the process's events",
    `process.on('exit', (code) => console.log('exit', code));
    process.on('unhandledRejection', (reason) => console.log('rejected', reason));
    process.on('uncaughtException', (error) => console.log('thrown', error));
    Promise.reject(1); setTimeout(() => { throw 2; }, 200);`,
  ],
  [
    'timers',
    `let left = 2; const timer = setTimeout(() => { console.log(left, timer.hasRef()); if (--left) timer.refresh(); }, 5);
    clearTimeout(0); console.log(typeof process.hrtime.bigint(), process.hrtime(process.hrtime())[0]);`,
  ],
  [
    'files, in a function that nothing awaits',
    `import { readFile, stat } from 'node:fs/promises';
    (async () => { for (let n = 0; n < 30; n++) await readFile('samples/office-lan.pcap'); console.log((await stat('/tmp')).isDirectory()); })();`,
  ],
])('a program prints what it does in Node.js: %s', async (_, source) => {
  const inNode = execFileSync(process.execPath, ['--input-type=module', '-e', source], { cwd: ROOT, encoding: 'utf8' });
  const timeless = (text: string | null) => text?.replaceAll(/[\d.]+ms/g, 'ms');
  const { status, output } = await run((await openProgram(source)).page);
  expect([status, timeless(output)]).toEqual(['Finished', timeless(inNode)]);
});

it('classes have the names that they have in Node.js', async () => {
  const { page } = await openProgram(`import { IxError } from '@ixp400/osal';
    import { Ixdp425 } from '@ixp400/boards';
    const board = new Ixdp425();
    const buffer = board.osal.poolInit({ name: 'one', count: 1, size: 64 }).fromBytes(new Uint8Array(1));
    console.log(IxError.name, buffer?.constructor.name, board.ethernet[0].constructor.name);`);
  expect((await run(page)).output).toBe('IxError Mbuf EthernetJack\n');
});

describe('Stop', () => {
  const FLOOD = 'for (let line = 0; line < 3000; line++) console.log(line);';

  it('shows the last lines before an endless loop, even after a flood', async () => {
    const { page } = await openProgram(
      `${FLOOD} setTimeout(() => { console.log('a'); console.log('b'); for (;;); }, 500);`,
    );
    await page.click('#run');
    await expect.poll(() => page.textContent('#output'), SOON).toMatch(/2999\na\nb\n$/);
    await page.click('#stop');
    expect(await page.textContent('#output')).toMatch(/b\n$/);
  });

  it('says so if lines of a flood are lost', async () => {
    const { page } = await openProgram(`${FLOOD} for (;;);`);
    await page.click('#run');
    await page.locator('#output', { hasText: '999' }).waitFor();
    await page.waitForTimeout(500);
    await page.click('#stop');
    expect(await page.textContent('#output')).toMatch(/(\n2999|last lines may be missing\.)\n$/);
  });

  it.each([
    ['an endless loop', "console.log('going');\nfor (;;);"],
    ['an endless loop that prints', "for (;;) console.log('going');"],
    ['endless promises', "console.log('going');\nfor (;;) await null;"],
  ])('ends %s, and the next program runs', async (_, source) => {
    const { page } = await openProgram(source);
    await page.click('#run');
    await page.locator('#output', { hasText: 'going' }).waitFor();
    await page.click('#stop');
    expect(await settled(page)).toBe('Stopped');
    await expect.poll(() => page.workers().length, SOON).toBe(1);
    expect((await page.textContent('#output'))?.length).toBeLessThan(101_000);
    await page.selectOption('#starter', 'dma');
    expect((await run(page)).status).toBe('Finished');
  });
});

describe('pausing and stepping', () => {
  it('holds the clock of a run that has no end, and lets it go on', async () => {
    const { page } = await openProgram(`import { Ixdp425 } from '@ixp400/boards';
      const board = new Ixdp425();
      board.ethernet[0].generate({ bytes: 64 });
      await board.run();`);
    await page.click('#run');
    await page.getByText('receiverDisabled').waitFor();
    await page.click('#pause');
    expect(await settled(page)).toBe('Paused');
    const arrived = async () => Number((await page.innerText('.drops b')).replaceAll(',', ''));
    const before = await arrived();
    await page.waitForTimeout(300);
    expect((await step(page, 2))[1].text).toContain('It is dropped, as receiverDisabled.');
    expect(await arrived()).toBe(before + 1);
    await page.getByRole('button', { name: 'Resume' }).click();
    await expect.poll(arrived, SOON).toBeGreaterThan(before + 1000);
  });

  it('follows a frame from port to port, and changes no result', async () => {
    const { page } = await open('playground/');
    const { output } = await run(page);
    const bytes = await download(page, 'bridged.pcap');
    expect((await step(page, 10)).map(({ place }) => place)).toEqual([
      'Ethernet 0',
      'Eth Rx class 0',
      'XScale core',
      'XScale core',
      'Eth 1 Tx',
      'NPE C',
      'Ethernet 1',
      'Eth TxDone',
      'XScale core',
      'Ethernet 0',
    ]);
    await step(page, 1);
    expect(await page.locator('#boards [aria-current] .depth').textContent()).toMatch(/^1\//);
    await page.getByRole('button', { name: 'Resume' }).click();
    expect([await settled(page), await page.textContent('#output')]).toEqual(['Finished', output]);
    expect(await download(page, 'bridged.pcap')).toEqual(bytes);
  });

  it('follows a request through the crypto engine', async () => {
    const { page } = await open('playground/');
    await page.selectOption('#starter', 'crypto');
    const places = (await step(page, 4)).map(({ place }) => place);
    expect(places).toEqual(['crypto request', 'NPE C', 'crypto done', 'XScale core']);
  });
});

describe('a mistake', () => {
  it("is shown with its line: a type error against the packages' declarations", async () => {
    const { page } = await openProgram(`import { Ixdp425 } from '@ixp400/boards';
      import { connect } from 'node:net';
      const board = new Ixdp425({ endian: 'middle' });
      console.log(board.osalListeners, connect);`);
    await expect.poll(() => page.textContent('#verdict'), SOON).toBe('3 type errors');
    expect(await page.locator('#problems li').allTextContents()).toEqual([
      expect.stringMatching(/^Line 2 The playground has no module “node:net”/),
      expect.stringMatching(/^Line 3 Type '"middle"' is not assignable/),
      expect.stringMatching(/^Line 4 Property 'osalListeners' does not exist/),
    ]);
  });

  it.each([
    [
      'a callback',
      "board.ethernet[0].inject(new Uint8Array(60).fill(2));\nsdk.ethAcc.portRxCallbackRegister(0, () => {\n throw new Error('mine'); });\nawait board.run();",
      /^Line 6 Error: mine$/,
    ],
    ['a driver', 'interface Gone {\n}\nsdk.qmgr.qRead(99);', /^Line 6 IxError IX_\w+: .*99/],
    ['a timer', "\nsetTimeout(() => JSON.parse('{'), 10);", /^Line 5 SyntaxError/],
    [
      'a cause',
      "throw new Error('outer', { cause: new RangeError('inner') });",
      /^Line 4 Error: outer\nCaused by RangeError: inner$/,
    ],
    [
      'several promises',
      "await Promise.any([Promise.reject(new Error('one'))]);",
      /^Line 4 AggregateError: .*\nCaused by Error: one$/,
    ],
    [
      'deep in a library',
      "import { inspect } from 'node:util';\nlet deep = { [Symbol.for('nodejs.util.inspect.custom')]: BigInt };\nfor (let n = 0; n < 8; n++) deep = [deep];\ninspect(deep, { depth: 20.5 });",
      /^Line 7 RangeError/,
    ],
    ['the syntax', '\nconst = 1;', /^Line 5 SyntaxError/],
    ['an import', "import 'left-pad';", /^Line 4 Error: The playground has no module “left-pad”/],
    [
      'a name that is not exported',
      "import { nothing } from '@ixp400/sdk'; nothing();",
      /'@ixp400\/sdk' does not provide an export named 'nothing'/,
    ],
  ])('is shown with its line or its cause: an exception from %s', async (_, rest, shown) => {
    const { page } = await openProgram(`import { Ixdp425 } from '@ixp400/boards';
      import { createSdk } from '@ixp400/sdk';
      const board = new Ixdp425(), sdk = createSdk(board.osal); sdk.startEthernet([0]);\n${rest}`);
    const { status, output } = await run(page);
    expect(output).toMatch(shown);
    expect(status).toBe('Failed');
  });

  it('is named where TypeScript allows what the runner cannot do', async () => {
    const { page } = await openProgram(`namespace Types { export type Port = 0 | 1; }
      declare global { var answer: number; }
      namespace Ports.Left { export const number: Types.Port = 0; }
      class Bridge { @((method: () => void) => method) start() {} }`);
    await expect
      .poll(() => page.locator('#problems li').allTextContents(), SOON)
      .toEqual([expect.stringMatching(/^Line 3 .* namespace/), expect.stringMatching(/^Line 4 .* decorator/)]);
  });

  it('is named when a program waits for a board that is not running', async () => {
    const { page } = await openProgram('await new Promise(() => {});');
    await page.click('#run');
    await expect.poll(() => page.textContent('#output'), SOON).toContain('use await board.run(promise)');
  });
});

describe('a shared link', () => {
  it('carries the program, and does not run it', async () => {
    const first = await open('playground/', { permissions: ['clipboard-read', 'clipboard-write'] });
    await first.page.fill('.cm-content', "console.log('grüße ✓')");
    await first.page.click('#share');
    await first.page.getByText('The link is copied').waitFor();
    const { page, requests } = await open(await first.page.evaluate<string>('navigator.clipboard.readText()'));
    await page.getByText('No type errors').waitFor();
    expect(await page.innerText('.cm-content')).toBe("console.log('grüße ✓')");
    expect([await page.textContent('#status'), await page.textContent('#output')]).toEqual(['Ready', '']);
    expect(requests).not.toContain('playground/run.worker.js');
    expect((await run(page)).output).toBe('grüße ✓\n');
  });

  it('opens with the punctuation of a sentence after it', async () => {
    const { page } = await open(`${linkTo('console.log(1);')}).%20`);
    await expect.poll(() => page.innerText('.cm-content'), SOON).toBe('console.log(1);');
  });

  it('says so if it has been cut short', async () => {
    const { page } = await open(linkTo('console.log(1, 2, 3, 4, 5, 6, 7, 8, 9);').slice(0, -8));
    await expect.poll(() => page.textContent('#notice'), SOON).toContain('damaged or cut short');
  });

  it("cannot fetch from another origin, such as the test's own server under another name", async () => {
    const { page, base } = await open('playground/');
    const attempt = (url: string) => `await fetch('${url}', { mode: 'no-cors' }).then(() => 'got', () => 'refused')`;
    await page.fill('.cm-content', `console.log(${attempt(base)}, ${attempt(base.replace('127.0.0.1', 'localhost'))})`);
    expect((await run(page)).output).toBe('got refused\n');
  });
});

it("output, an exception, and the names of files and of a program's queues stay text", async () => {
  const { page, errors } = await openProgram(`import { writeFileSync } from 'node:fs';
    import { Ixdp425 } from '@ixp400/boards';
    import { createSdk } from '@ixp400/sdk';
    const name = process.argv[2];
    createSdk(new Ixdp425().osal).qmgr.qConfig({ name: name.slice(0, 16), queue: 40, size: 16 });
    console.log(name);
    writeFileSync(name + '.out', '');
    const typed: 0 = ${JSON.stringify(MARKUP)};
    throw new Error(name);`);
  await drop(page, MARKUP, SAMPLE);
  expect(await page.textContent('#notice')).toContain(MARKUP);
  expect((await run(page)).output).toBe(`${MARKUP}\nLine 9 Error: ${MARKUP}`);
  expect(await page.locator('#files bdi').allTextContents()).toEqual([MARKUP, `${MARKUP}.out`]);
  expect(await page.textContent('.queue .name')).toBe(MARKUP.slice(0, 16));
  await expect.poll(() => page.textContent('#problems'), SOON).toContain('<img src=x');
  expect([await page.locator('img[src]').count(), errors]).toEqual([0, []]);
});

it('the keyboard alone completes a name, runs the program, and gets past the editor', async () => {
  const { page } = await openProgram("import { Ixdp425 } from '@ixp400/boards';\n");
  const { keyboard } = page;
  const focused = () => page.evaluate<string>('document.activeElement.id || document.activeElement.ariaLabel');
  await page.getByText('No type errors').waitFor();
  const order = [];
  await page.focus('#theme');
  while (order.at(-1) !== 'add' && order.length < 20) {
    await keyboard.press('Tab');
    order.push(await focused());
  }
  expect(order.join(' ')).toBe('starter run pause step stop pace share Program output boards add');
  for (let back = 0; back < 3; back++) await keyboard.press('Shift+Tab');
  await keyboard.press('Control+End');
  await keyboard.type('console.log(new Ixdp425().ethernetP');
  await page.getByText('The numbers of the Ethernet ports that have a socket').waitFor();
  // CodeMirror takes no completion in the first 75 ms of its list.
  await page.waitForTimeout(100);
  await keyboard.press('Enter');
  await keyboard.press('Control+Enter');
  expect([await settled(page), await page.textContent('#output')]).toEqual(['Finished', '[ 0, 1 ]\n']);
});

it("the page fits a phone, and keeps the reference's theme and the program through a reload", async () => {
  const { page } = await open('playground/', { viewport: { width: 360, height: 740 }, colorScheme: 'light' });
  await page.selectOption('#starter', 'overload');
  await page.evaluate("localStorage.setItem('tsd-theme', 'dark')");
  await page.reload();
  expect((await run(page)).output).toContain('RxUnderflowEntryDiscards');
  expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe('rgb(27, 29, 34)');
  const overflowing = `[...document.querySelectorAll('html, #boards, .block, .queue')]
    .filter((part) => part.scrollWidth > part.clientWidth).map((part) => part.className)`;
  expect(await page.evaluate(overflowing)).toEqual([]);
});

it("the menu brings the user's program back, after a look at another and a reload", async () => {
  const { page } = await open('playground/');
  await page.fill('.cm-content', '// mine');
  await page.selectOption('#starter', 'dma');
  await page.reload();
  await page.selectOption('#starter', '');
  expect(await page.innerText('.cm-content')).toBe('// mine');
});
