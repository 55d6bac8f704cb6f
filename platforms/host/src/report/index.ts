/**
 * The HTML report of `--report`, for a program's own board. It needs no file system, and so also works in a browser.
 *
 * @module host/report
 */
export type { Check, FrameCounts } from '../codelet/summary.js';
export { Report, type ReportFacts } from './report.js';
