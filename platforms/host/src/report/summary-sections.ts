import { explainCause } from '../codelet/causes.js';
import type { CodeletOptions } from '../codelet/options.js';
import type { Summary } from '../codelet/summary.js';
import { formatCount, formatOwnFields, formatSeconds, isAboutFrames } from '../command/format-summary.js';
import { printable } from '../input-error.js';
import { chart } from './charts.js';
import { markup, section, table, type Content } from './markup.js';

const MOST_OFFSETS = 512;
const LONGEST_LINE = 400;

export function totals(summary: Summary, counted: boolean): Content {
  const { frames, virtualSeconds, ok, interrupted } = summary;
  const dropped = Object.values(frames.dropped).reduce((sum, count) => sum + count, 0);
  const total = (name: string, value: Content): Content => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`;
  const counts = [
    total('Frames in', formatCount(frames.in)),
    total('Forwarded', formatCount(frames.forwarded)),
    total('Dropped', formatCount(dropped)),
  ];
  const verdict = ok ? markup`<span class="good">passed</span>` : markup`<span class="bad">failed</span>`;
  return markup`<dl class="totals">${[
    counted && isAboutFrames(summary) ? counts : undefined,
    total(interrupted ? 'Interrupted after' : "The chip's time", formatSeconds(virtualSeconds)),
    summary.checks.length > 0 ? total('Checks', verdict) : undefined,
  ]}</dl>`;
}

export function drops({ frames }: Summary): Content {
  const rows = Object.entries(frames.dropped)
    .sort(([, one], [, other]) => other - one)
    .map(([cause, count]) => [
      cause,
      formatCount(count),
      `${Number(((100 * count) / frames.in).toPrecision(3))}%`,
      explainCause(cause),
    ]);
  const none = markup`<p class="note">No frame was dropped.</p>`;
  return section('Drops', table(['Cause', 'Frames', 'Share', 'What it means'], [1, 2], rows) ?? none);
}

/** Of a long list, the offset furthest from zero in each stretch is shown. */
export function ptpOffset({ offsets }: Summary): Content {
  if (!Array.isArray(offsets) || offsets.length === 0) return undefined;
  const all = offsets as { seconds: number; nanoseconds: number }[];
  const stride = Math.ceil(all.length / MOST_OFFSETS);
  const shown = Array.from({ length: Math.ceil(all.length / stride) }, (_, index) =>
    all
      .slice(index * stride, (index + 1) * stride)
      .reduce((worst, offset) => (Math.abs(offset.nanoseconds) > Math.abs(worst.nanoseconds) ? offset : worst)),
  );
  const draw = (title: string, points: typeof all): Content =>
    chart({
      title,
      unit: 'ns',
      drawnAs: 'line',
      seconds: points.map(({ seconds }) => seconds),
      series: [{ label: 'slave against master', values: points.map(({ nanoseconds }) => nanoseconds) }],
    });
  // The first offsets are so much larger than the rest that they would hide how well the clock settles.
  const charts = [draw('The whole run', shown), draw('Its second half', shown.slice(shown.length >> 1))];
  return section('PTP offset', markup`<div class="charts">${charts}</div>`);
}

export function checks({ checks: all }: Summary): Content {
  const rows = all.map(({ name, ok }) => [
    name,
    ok ? markup`<span class="good">ok</span>` : markup`<span class="bad">failed</span>`,
  ]);
  return section('Checks', table(['What should be so', 'Result'], [1], rows));
}

/** Only options that name files and links are shown: a codelet's own may hold keys. */
export function particulars(summary: Summary, options: CodeletOptions): Content {
  const rows = (['in', 'out', 'link'] as const).flatMap((option) =>
    Object.entries(options[option] ?? {}).map(([port, value = '']) => [`--${option} ${port}`, printable(value)]),
  );
  const lines = formatOwnFields(summary).map((line) =>
    line.length > LONGEST_LINE ? `${line.slice(2, LONGEST_LINE)}…` : line.slice(2),
  );
  return section(
    'This run',
    table(['Port', 'File or link'], [], rows),
    lines.length > 0 ? markup`<pre>${lines.join('\n')}</pre>` : undefined,
  );
}
