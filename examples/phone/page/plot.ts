// A recording as a picture, in the 1000 by 300 units of the page's SVG.

import type { Inspection, Samples } from "gaitprint";

import { byId } from "./dom";
import { rows } from "./walk";

const [WIDTH, HEIGHT, TICK] = [1000, 300, 30];
/** The line breaks at a hole this long. */
const HOLE_SECONDS = 1;

function shape(tag: string, attributes: Record<string, string | number>): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  return made;
}

export function plot(samples: Samples, { bouts, strides }: Inspection): void {
  const points = rows(samples).map((row) => ({ time: row[0] ?? 0, size: Math.hypot(...row.subarray(1, 4)) }));
  const seconds = points.at(-1)?.time || 1;
  const greatest = points.reduce((most, { size }) => Math.max(most, size), 20);
  const x = (time: number) => (WIDTH * time) / seconds;
  const line = points.map(({ time, size }, at) => {
    const follows = time - (points[at - 1]?.time ?? -Infinity) < HOLE_SECONDS;
    return `${follows ? "L" : "M"}${x(time)} ${(HEIGHT - TICK) * (1 - size / greatest)}`;
  });
  const ticks = strides.flat().map((time) => `M${x(time)} ${HEIGHT}v${-TICK}`);
  byId("plot").replaceChildren(
    ...bouts.map(([start, end]) => shape("rect", { x: x(start), width: x(end) - x(start), height: HEIGHT })),
    shape("path", { d: [...line, ...ticks].join("") }),
  );
}
