// The export: a zip of one CSV for each walk, and a manifest that the commands open.

import { strToU8, unzipSync, zipSync } from "fflate";
import { inspect, type Samples } from "gaitprint";
import Papa from "papaparse";

import { dateOf, type Recorded, rows, tidy, WIDTH } from "./walk";

const MANIFEST = "manifest.csv";
const COLUMNS = ["time (s)", "ax (m/s2)", "ay (m/s2)", "az (m/s2)", "gx (rad/s)", "gy (rad/s)", "gz (rad/s)"];
const WITHOUT_GYROSCOPE = 4;
const MAX_BYTES = 500e6;
/** What a spreadsheet would run. The manifest has an apostrophe before it. */
const FORMULA = /^'*\s*[=+\-@]/;

export function pack(all: Recorded[], isSimulated: boolean): Uint8Array {
  const files: Record<string, Uint8Array> = {};
  const manifest = all.map(({ walk, samples }) => {
    const path = `${walk.id}.csv`;
    files[path] = strToU8(table(samples));
    const row = { subject: walk.name, path, role: walk.isCohort ? "cohort" : "gallery", activity: walk.pace };
    return isSimulated ? { ...row, source: "simulated" } : row;
  });
  files[MANIFEST] = strToU8(`${Papa.unparse(manifest, { escapeFormulae: FORMULA, newline: "\n" })}\n`);
  return zipSync(files);
}

function table(samples: Samples): string {
  const all = rows(samples);
  const width = all.every((row) => Number.isNaN(row.at(-1))) ? WITHOUT_GYROSCOPE : WIDTH;
  return [COLUMNS, ...all].map((row) => `${row.slice(0, width).join()}\n`).join("");
}

export function unpack(zip: Uint8Array, isSimulated: boolean): Recorded[] {
  const files = within("This is no export", () => unzipped(zip));
  const text = (name: string) => {
    const bytes = files.get(name);
    if (!bytes) throw new Error(`the zip has no ${name}`);
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  };
  const manifest = within(MANIFEST, () =>
    Papa.parse<Partial<Record<string, string>>>(text(MANIFEST), { header: true, skipEmptyLines: "greedy" }),
  );
  const seen = new Set<string>();
  return manifest.data.map(({ subject = "", path = "", role, activity = "", source }, row) =>
    within(`${MANIFEST}, row ${row + 2}`, () => {
      const id = path.replace(/\.csv$/, "");
      const name = tidy(FORMULA.test(subject) ? subject.replace(/^'/, "") : subject);
      if (!name || Number.isNaN(dateOf(id).getTime()) || seen.has(id)) {
        throw new Error("expected a subject, and a path of its own as this page writes it");
      } else if ((source === "simulated") !== isSimulated) {
        throw new Error("simulated walks and real ones are kept apart");
      }
      seen.add(id);
      const samples = within(path, () => parsed(text(path)));
      const { walkingSeconds } = within(path, () => inspect(samples));
      return { walk: { id, name, pace: activity, isCohort: role === "cohort", walkingSeconds }, samples };
    }),
  );
}

/** By their names alone, since an export that was zipped again has a folder. */
function unzipped(zip: Uint8Array): Map<string, Uint8Array> {
  let bytes = 0;
  const filter = ({ originalSize }: { originalSize: number }) => {
    bytes += originalSize;
    if (bytes > MAX_BYTES) throw new Error(`it holds over ${MAX_BYTES / 1e6} MB`);
    return true;
  };
  const files = Object.entries(unzipSync(zip, { filter }));
  return new Map(files.map(([path, contents]) => [path.replace(/.*\//, ""), contents]));
}

function parsed(text: string): Samples {
  const [header = [], ...lines] = Papa.parse<string[]>(text, { skipEmptyLines: true }).data;
  const width = header.length === WITHOUT_GYROSCOPE ? WITHOUT_GYROSCOPE : WIDTH;
  if (header.join() !== COLUMNS.slice(0, width).join()) {
    throw new Error(`expected the columns ${COLUMNS.join(", ")}`);
  }
  const samples = new Float64Array(lines.length * WIDTH).fill(NaN);
  lines.forEach((cells, row) => {
    const isNumber = (cell: string) => cell === "NaN" || (cell.trim() !== "" && Number.isFinite(Number(cell)));
    if (cells.length !== width || !cells.every(isNumber)) {
      throw new Error(`line ${row + 2}: expected ${width} numbers`);
    }
    samples.set(cells.map(Number), row * WIDTH);
  });
  return samples;
}

/** Puts the place before the message of any error. */
function within<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw new Error(`${place}: ${(cause as Error).message}`, { cause });
  }
}
