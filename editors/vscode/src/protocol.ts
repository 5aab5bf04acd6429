/** What the server adds to the Language Server Protocol. */

import type { Location, Range } from "vscode-languageclient";

export const LANGUAGE = "quantale";

export const ServerCommand = {
  mark: "quantale.mark",
  compare: "quantale.compare",
  pin: "quantale.pin",
  report: "quantale.report",
  showLeak: "quantale.showLeak",
  context: "quantale.context",
} as const;

export const MARK_CHANGED = "quantale/markChanged";

export interface MarkChanged {
  location: Location | null;
  text?: string | null;
}

/** The argument of `compare` and `pin`. Without `left`, the mark is meant. */
export interface Comparison {
  left?: Location;
  right: Location;
}

/** The result of `compare`, `report` and `showLeak`. */
export interface Report {
  markdown: string;
  verdict?: string;
  /** Whether `showLeak` found a leak. */
  found?: boolean;
  /** Whether the file was edited while the server worked. */
  stale?: boolean;
  /** Present if the comparison can be written into the file as an assertion. */
  pin?: unknown;
}

/** The graded judgement at a position. */
export interface Context {
  range: Range;
  expression: string;
  type: string;
  columns: string[];
  rows: string[][];
}
