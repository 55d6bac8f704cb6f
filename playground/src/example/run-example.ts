// What a Run button of the reference loads when it is first pressed.
import { OutputView } from '../runner/output-view.js';
import { ProgramRun } from '../runner/program-run.js';
import { element } from '../shared/elements.js';
import { programIn } from '../shared/program-link.js';

const stoppers = new WeakMap<HTMLElement, () => void>();

/** The page's own text of what the example prints makes way for what it does print. */
function outputAfter(bar: HTMLElement): HTMLElement {
  const code = element('code', { class: 'text' });
  const box = element('pre', { class: 'live-output', tabindex: '0', role: 'log' }, code);
  const next = bar.nextElementSibling;
  if (next?.matches('pre:has(> code.text)')) next.replaceWith(box);
  else bar.after(box);
  return code;
}

/** Runs the example that a bar belongs to, or stops it. */
export async function toggleExample(bar: HTMLElement): Promise<void> {
  const [button, link, status] = [bar.querySelector('button'), bar.querySelector('a'), bar.querySelector('output')];
  if (!button || !link || !status) return;
  const source = (await programIn(link.hash)) ?? '';
  const stop = stoppers.get(bar);
  if (stop) {
    stop();
    return;
  }

  const view = new OutputView(outputAfter(bar));
  const finish = (outcome: string): void => {
    run.stop();
    stoppers.delete(bar);
    view.show();
    button.textContent = 'Run';
    status.value = outcome;
  };
  const run = new ProgramRun({ source, files: [], arguments: [], pace: 0, stepping: false }, (report) => {
    if (report.kind === 'output') view.print(report.pieces, report.skipped);
    if (report.kind !== 'ended') return;
    const { failure, exitCode } = report;
    const place = failure?.line === undefined ? '' : `Line ${failure.line}: `;
    if (failure) view.print([{ stream: 'stderr', text: `${place}${failure.message}\n` }]);
    finish(exitCode === 0 ? 'Ran in this browser' : 'Failed');
  });
  stoppers.set(bar, () => finish('Stopped'));
  button.textContent = 'Stop';
  status.value = 'Running…';
}
