import * as Plot from "@observablehq/plot";
import { groupBy } from "../../../../engine/kernel/group-by.ts";
import type { LinkRecord } from "../../../../engine/runtime/records.ts";
import { describeLink, describeResource } from "../../../../engine/runtime/resources.ts";
import { counted } from "../../../../io/text/format.ts";
import type { RunData } from "../../data.ts";
import { chart, gridAxes, rampKey, swatch } from "../chart.ts";
import { Choice, most, range } from "../dom.ts";
import { Figure } from "../figure.ts";
import { BLANK, INK, inkOn, PAPER, ramp } from "../palette.ts";
import { closesRing, HALF_TILE, linkArrows, placeOf, portArrow, RING_MARGIN } from "./mesh-arrows.ts";

export const MESH_TITLE = "The mesh";

const MARGIN = { marginTop: 4, marginRight: 12, marginBottom: 42, marginLeft: 56 };
const MAX_SIDE_PIXELS = 540;
const MAX_CELL_PIXELS = 80;
const LABELLED_CELL_PIXELS = 40;
const MEMORY_STROKE = "#009e73";
const EMPTY = { fill: PAPER, stroke: "#d0d0d0" };

const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

const [BUSIEST, NOTHING] = ["their busiest part", "nothing"];

interface Part extends Partial<LinkRecord> {
  readonly part: string;
  readonly name: string;
  /** A controller of DRAM may have several tiles. */
  readonly at: readonly (number | null)[];
  readonly utilization: number;
}

/** Every link, port, server and core, the busiest first. */
function partsOf({ cores, links, resources, summary, mesh }: RunData) {
  const computing = (cores ?? []).filter(({ compute }) => compute > 0);
  const parts: Part[] = [
    ...(links ?? []).map((link) => ({ ...link, part: "link", name: describeLink(link), at: [link.src] })),
    ...(resources ?? []).map((use) => {
      const at = (use.kind === "memoryController" && mesh?.floorPlan?.memoryPorts[use.index]) || [use.tile];
      return { ...use, part: use.kind.replace(/[A-Z]/, " $&").toLowerCase(), name: describeResource(use), at };
    }),
    ...computing.map(({ core, tile, compute }) => ({
      part: "core",
      name: `core ${core}`,
      at: [tile],
      utilization: compute / summary.makespanCycles,
    })),
  ];
  return parts.sort((a, b) => b.utilization - a.utilization);
}

const isArrow = ({ part }: { part: string }): boolean => /link|port/.test(part);

/** All parts share one scale. It also covers the `peers`, so that the meshes of several runs can be compared. */
export function meshFigure(
  run: RunData,
  mesh: NonNullable<RunData["mesh"]>,
  links: readonly LinkRecord[],
  peers: readonly RunData[] = [],
): HTMLElement {
  const { cols, rows, tileOfCore, floorPlan } = mesh;
  const [parts, compared] = [partsOf(run), [run, ...peers].flatMap(partsOf)];
  const inTiles = parts.filter((part) => !isArrow(part));
  const network = new Choice("Network", [...new Set(parts.filter(isArrow).map((part) => part.network))]);
  const measure = new Choice("Tiles show", [BUSIEST, ...new Set(inTiles.map(({ part }) => part)), NOTHING]);
  const onTiles = groupBy(
    inTiles.flatMap((part) => part.at.map((tile) => ({ ...part, tile }))),
    ({ tile }) => String(tile),
  );
  const workers = new Set(floorPlan?.workers ?? range(cols * rows));
  const memoryTiles = new Set(floorPlan?.memoryPorts.flat());

  return new Figure("mesh", MESH_TITLE, [network.element, measure.element], (width) => {
    const isShown = (part: { network?: string }): boolean => part.network === network.value;
    const shown = links.filter(isShown).sort((a, b) => b.flits - a.flits);
    const ports = (run.resources ?? []).filter((part) => part.kind.endsWith("Port") && isShown(part));
    const scaled = compared.filter((part) => measure.value !== NOTHING || (isArrow(part) && isShown(part)));
    const scale = ramp("orrd", 0, most(scaled.map(({ utilization }) => utilization)));
    const hasRings = shown.some((link) => closesRing(link, cols));
    const rim = hasRings ? RING_MARGIN : 0;
    const [wide, high] = [cols + 2 * rim, rows + 2 * rim];
    const room = width - MARGIN.marginLeft - MARGIN.marginRight;
    const cell = Math.min(MAX_CELL_PIXELS, room / wide, Math.max(MAX_SIDE_PIXELS / high, 12));
    const axes = gridAxes(rows, cols, cell, "tiles");
    const tiles = range(cols * rows).map((tile) => {
      const [own, core, { x, y }] = [onTiles.get(String(tile)) ?? [], tileOfCore.indexOf(tile), placeOf(tile, cols)];
      const share = own.find(({ part }) => [BUSIEST, part].includes(measure.value))?.utilization;
      const isEmpty = !workers.has(tile) && !memoryTiles.has(tile);
      const served = floorPlan?.memoryPorts.flatMap((ports, index) => (ports.includes(tile) ? index : [])) ?? [];
      const role = isEmpty ? ", empty" : served.length > 0 ? `, memory ${served.join(" and ")}` : "";
      const uses = own.map(({ name, utilization }) => `${name}: busy ${percent(utilization)}`);
      const title = [`tile ${tile}${core < 0 ? role : `, core ${core}`}`, ...uses].join("\n");
      const fill = isEmpty ? EMPTY.fill : share === undefined ? BLANK : scale.colourOf(share);
      // A controller with a network is the engine of one tile among many.
      const controls = own.some(({ part, network }) => part.endsWith("controller") && !network);
      const stroke = isEmpty ? EMPTY.stroke : memoryTiles.has(tile) ? MEMORY_STROKE : controls ? INK : "none";
      return {
        x,
        y,
        x1: x - HALF_TILE,
        x2: x + HALF_TILE,
        y1: y - HALF_TILE,
        y2: y + HALF_TILE,
        tile,
        title,
        fill,
        stroke,
      };
    });
    const outlines = { controller: INK, "memory tile": MEMORY_STROKE, "empty tile": EMPTY.stroke };
    const keys = Object.entries(outlines).filter(([, colour]) => tiles.some(({ stroke }) => stroke === colour));
    const edges = { x1: "x1", x2: "x2", y1: "y1", y2: "y2" };
    const describe = ({ src, dst, flits, utilization }: LinkRecord): string =>
      `${src} → ${dst}: ${counted(flits, "flit")}, busy ${percent(utilization)}`;
    const missing = [run.cores === null && "cores.csv", run.resources === null && "resources.csv"].filter(Boolean);
    return {
      chart: chart(
        {
          ...MARGIN,
          width: Math.min(width, Math.max(640, wide * cell + MARGIN.marginLeft + MARGIN.marginRight)),
          height: high * cell + MARGIN.marginTop + MARGIN.marginBottom,
          marginRight: Math.max(MARGIN.marginRight, Math.min(width, 640) - MARGIN.marginLeft - wide * cell),
          x: { ...axes.x, domain: [-0.5 - rim, cols - 0.5 + rim] },
          y: { ...axes.y, domain: [rows - 0.5 + rim, -0.5 - rim] },
          marks: [
            Plot.geo(
              shown.flatMap((link) => linkArrows(link, cols).map((arrow) => ({ ...arrow, link }))),
              {
                fill: ({ link }) => scale.colourOf(link.utilization),
                title: ({ link }) => describe(link),
              },
            ),
            Plot.geo(
              ports.map((port) => ({ ...portArrow(port.index, cols, port.kind === "injectionPort"), port })),
              {
                ariaDescription: "ports",
                fill: ({ port }) => scale.colourOf(port.utilization),
                title: ({ port }) => `${describeResource(port)}: busy ${percent(port.utilization)}`,
              },
            ),
            Plot.rect(tiles, {
              ...edges,
              fill: "fill",
              stroke: "stroke",
              strokeWidth: 2,
              title: "title",
              r: cell / 20,
            }),
            Plot.text(cell >= LABELLED_CELL_PIXELS ? tiles : [], {
              x: "x",
              y: "y",
              text: "tile",
              fill: ({ fill }) => inkOn(fill),
              pointerEvents: "none",
            }),
          ],
        },
        [rampKey("busy", scale, percent), ...keys.map(([name, stroke]) => swatch(name, "none", stroke))],
      ),
      caption: [
        parts.length > 0 && `The busiest part is ${parts[0].name}, at ${percent(parts[0].utilization)}.`,
        shown.length > 0
          ? `Arrows show the ${network.value} network, whose busiest link is ${describe(shown[0])}.`
          : "No link carried a flit.",
        `Tiles show ${[BUSIEST, NOTHING].includes(measure.value) ? "" : "their "}${measure.value}; a core is busy while it computes.`,
        hasRings && "The links form rings: an arrow that leaves one edge comes in again at the opposite one.",
        ports.length > 0 &&
          "The slanted arrows are a tile's ports: towards it where flits enter the network, and away where they leave.",
        "Shares are of the whole run. Unused links are left out, and unused tiles are grey.",
        missing.length > 0 && `The tiles need ${missing.join(" and ")}, which this run did not write.`,
      ],
      rows: () =>
        parts.map(({ part, network = null, at: [src], dst = null, flits = null, utilization, name }) => ({
          part,
          network,
          src,
          dst,
          flits,
          utilization,
          name,
        })),
    };
  }).element;
}
