// What the build, the page and the worker say to one another.

/** A file of the runtime. */
export interface Download {
  file: string;
  label: string;
  size: number;
  sha256: string;
  /** Unpacked beside a package, or used in place of the standard library. Not on the CDN. */
  bytecode?: Download;
}

export interface Package extends Download {
  depends: string[];
  modules: string[];
  shared: boolean;
}

export interface Manifest {
  /** Pyodide's public CDN, for a page that is opened from disk. */
  release: string;
  core: Download[];
  packages: Record<string, Package>;
  /** The packages that every run needs. */
  first: string[];
}

/** `_static/python/course.js`. */
export interface Payload {
  worker: string;
  /** A zip of the package, the kernel, their bytecode and the data, in base64. */
  archive: string;
  manifest: Manifest;
}

/** What the build puts at the top of `_static/cells.js`. */
export interface Book {
  /** The number of exercises with a check, by page. */
  exercises: Record<string, number>;
  /** Null if the build could not fetch Python. */
  python: { stamp: string; size: number } | null;
}

/** A code cell, as the build describes it in its page. */
export interface Source {
  id: string;
  code: string;
  tags: string[];
  /** The indices of the earlier cells that it needs. */
  needs: number[];
  /** The libraries that it needs and the page's Python lacks. */
  lacks: string[];
}

export interface Cells {
  sources: string[];
  solutions: boolean[];
  wanted: number;
}

export type Request =
  | { type: "start"; base: string; manifest: Manifest; archive: string }
  | { type: "run"; cells: Cells }
  | { type: "ask"; request: string; cell?: number };

export type Item =
  | { kind: "stdout" | "stderr" | "note" | "error"; text: string }
  | { kind: "display"; data: Record<string, string>; width: number | null }
  | { kind: "clear" };

export interface Progress {
  kind: "progress";
  label: string;
  loaded: number;
  total: number;
}

export type Report = Item | Progress | { kind: "step"; cell: number; importing: boolean };

export type Reply =
  | Report
  | { kind: "result"; value: unknown }
  | { kind: "failure"; text: string; download: boolean };

export interface Outcome {
  status: "done" | "error" | "missing" | "offline";
  passed?: boolean;
  /** The cell that failed. */
  cell?: number;
  text?: string;
  needs: number[][];
}
