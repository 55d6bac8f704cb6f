import type { Board } from '@ixp400/boards';
import type { Summary } from '../codelet/summary.js';
import type { BoardListener, RecordedRun } from '../observation/events.js';
import { blockDiagram } from './block-diagram.js';
import { BoardFigures } from './board-figures.js';
import { readChartLibrary } from './chart-library.js';
import { CHART_SCRIPT } from './charts.js';
import { chipBlocks } from './chip-blocks.js';
import { Markup, markup, section, type Content } from './markup.js';
import { slotGrid } from './slot-grid.js';
import { stackedDiagram } from './stacked-diagram.js';
import { STYLE } from './style.js';
import { checks, drops, particulars, ptpOffset, totals } from './summary-sections.js';
import { TimeAxis } from './time-series.js';
import { TrafficSections } from './traffic-sections.js';

/** The page may fetch nothing. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

/** What a page tells besides the figures that it has gathered. */
export interface PageFacts extends Pick<RecordedRun, 'options' | 'slotMaps'> {
  readonly title: string;
  readonly summary: Summary;
  /** Whether anything kept count of the summary's frames. */
  readonly counted: boolean;
}

/** Gathers figures during a run, and makes one HTML page of them. */
export class ReportPage {
  readonly #axis = new TimeAxis();
  readonly #boards: BoardFigures[] = [];

  listenTo({ chip }: Board): BoardListener {
    const figures = new BoardFigures(chip, this.#axis);
    this.#boards.push(figures);
    return figures;
  }

  toHtml(facts: PageFacts): string {
    const { script, style, licence } = readChartLibrary();
    const { title, summary } = facts;
    const page = markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>ixp400 ${title}</title>
<style>${new Markup(style + STYLE)}</style>
<h1>${title} <small>on an emulated ${summary.chip.toUpperCase()}</small></h1>
${this.#sections(facts)}
<script>${new Markup(`/* uPlot\n${licence}*/\n${script}`)}</script>
<script>${new Markup(CHART_SCRIPT)}</script>
</html>
`;
    return page.text;
  }

  #sections({ summary, counted, options, slotMaps }: PageFacts): Content {
    const boards = this.#boards;
    const traffic = new TrafficSections(boards, this.#axis);
    return [
      totals(summary, counted),
      boards
        .map(chipBlocks)
        .map((blocks, index) =>
          section(boards.length > 1 ? `Board ${index + 1}` : 'The chip', blockDiagram(blocks), stackedDiagram(blocks)),
        ),
      ptpOffset(summary),
      traffic.atmSchedule(),
      section(
        'HSS slot map',
        slotMaps.map((map) => slotGrid(map, 'unused', 'numbered')),
      ),
      traffic.throughput(),
      counted ? drops(summary) : undefined,
      traffic.queues(),
      traffic.latency(),
      checks(summary),
      particulars(summary, options),
    ];
  }
}
