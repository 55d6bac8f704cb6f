import { readFileSync } from 'node:fs';
import { createRequire as requireFrom } from 'node:module';

function readInstalled(file: string): string {
  return readFileSync(requireFrom(import.meta.url).resolve(file), 'utf8');
}

/** The files of uPlot that go into a report. Every build puts their text in the place of these calls. */
export function readChartLibrary(): Record<'script' | 'style' | 'licence', string> {
  return {
    script: readInstalled('uplot/dist/uPlot.iife.min.js'),
    style: readInstalled('uplot/dist/uPlot.min.css'),
    licence: readInstalled('uplot/LICENSE'),
  };
}
