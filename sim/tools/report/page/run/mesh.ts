import * as Plot from "@observablehq/plot";
import type { LinkRecord } from "../../../../engine/runtime/records.ts";
import { describeResource } from "../../../../engine/runtime/resources.ts";
import { counted } from "../../../../io/text/format.ts";
import type { RunData } from "../../data.ts";
import { chart, gridAxes, rampKey, swatch } from "../chart.ts";
import { Choice, most, range } from "../dom.ts";
import { Figure, type Row } from "../figure.ts";
import { BLANK, INK, inkOn, ramp } from "../palette.ts";
import { closesRing, HALF_TILE, linkArrows, placeOf, portArrow, RING_MARGIN } from "./mesh-arrows.ts";

export const MESH_TITLE = "The mesh";

const MARGIN = { marginTop: 4, marginRight: 12, marginBottom: 42, marginLeft: 56 };
const MAX_SIDE_PIXELS = 540;
const MAX_CELL_PIXELS = 80;
const LABELLED_CELL_PIXELS = 40;
const MEMORY_STROKE = "#009e73";
const EMPTY = { fill: "#ffffff", stroke: "#d0d0d0" };

const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

const TILE_PARTS = {
  homeTile: "home tile busy",
  ejectionPort: "ejection port busy",
  injectionPort: "injection port busy",
  transferController: "transfer controller busy",
  readyQueue: "ready queue busy",
  lock: "lock held",
};

/** What can colour the tiles: a share of the run for each tile that has one. A port's depends on the network shown. */
function tileMeasures({ cores, resources, summary }: RunData) {
  const computing = (cores ?? []).filter(({ compute }) => compute > 0);
  const measures = [
    {
      name: "core computing",
      uses: computing.map(({ tile, compute }) => ({
        tile,
        network: undefined,
        utilization: compute / summary.makespanCycles,
      })),
    },
    ...Object.entries(TILE_PARTS).map(([wanted, name]) => ({
      name,
      uses: (resources ?? []).filter(({ kind, tile }) => kind === wanted && tile !== null),
    })),
  ];
  return measures
    .filter(({ uses }) => uses.length > 0)
    .map(({ name, uses }) => ({
      name,
      sharesOn: (shown: string) =>
        new Map(
          uses
            .filter(({ network }) => !network || network === shown)
            .map(({ tile, utilization }) => [tile, utilization]),
        ),
    }));
}

/** The colour scales also cover the `peers`, so that the meshes of several runs can be compared. */
export function meshFigure(
  run: RunData,
  mesh: NonNullable<RunData["mesh"]>,
  links: readonly LinkRecord[],
  peers: readonly RunData[] = [],
): HTMLElement {
  const { cols, rows, tileOfCore, floorPlan } = mesh;
  const busiestFirst = links.toSorted((a, b) => b.flits - a.flits);
  const network = new Choice("Network", [...new Set(busiestFirst.map((link) => link.network))]);
  const measure = new Choice("Tiles show", tileMeasures(run), ({ name }) => name);
  // A controller with a network is the engine of one tile among many.
  const controllers = (run.resources ?? []).filter(
    (part) => part.kind.endsWith("Controller") && part.tile !== null && !part.network,
  );
  const workers = new Set(floorPlan?.workers ?? range(cols * rows));
  const memoryTiles = new Set(floorPlan?.memoryPorts.flat());
  const hasEmptyTiles = workers.size + memoryTiles.size < cols * rows;
  const outlined = controllers.map(({ tile }) => tile ?? 0).filter((tile) => !memoryTiles.has(tile));
  const busiestPart = (run.resources ?? []).toSorted((a, b) => b.busyCycles - a.busyCycles).at(0);
  const square = (tile: number) => {
    const { x, y } = placeOf(tile, cols);
    return { x, y, x1: x - HALF_TILE, x2: x + HALF_TILE, y1: y - HALF_TILE, y2: y + HALF_TILE };
  };

  return new Figure("mesh", MESH_TITLE, [network.element, measure.element], (width) => {
    const shown = busiestFirst.filter((link) => link.network === network.value);
    const shares = measure.value?.sharesOn(network.value) ?? new Map<number, number>();
    const peerShares = peers
      .flatMap(tileMeasures)
      .flatMap(({ name, sharesOn }) => (name === measure.value?.name ? [...sharesOn(network.value).values()] : []));
    const portsOf = ({ resources }: RunData) =>
      (resources ?? []).filter((part) => part.kind.endsWith("Port") && part.network === network.value);
    const ports = portsOf(run);
    const peerLinks = peers.flatMap((peer) => [
      ...(peer.links ?? []).filter((link) => link.network === network.value),
      ...portsOf(peer),
    ]);
    const linkRamp = ramp("orrd", 0, most([...shown, ...peerLinks, ...ports].map(({ utilization }) => utilization)));
    const hasRings = shown.some((link) => closesRing(link, cols));
    const rim = hasRings ? RING_MARGIN : 0;
    const [wide, high] = [cols + 2 * rim, rows + 2 * rim];
    const tileRamp = ramp("blues", 0, most([...shares.values(), ...peerShares]));
    const room = width - MARGIN.marginLeft - MARGIN.marginRight;
    const cell = Math.min(MAX_CELL_PIXELS, room / wide, Math.max(MAX_SIDE_PIXELS / high, 12));
    const axes = gridAxes(rows, cols, cell, "tiles");
    const tiles = range(cols * rows).map((tile) => {
      const share = shares.get(tile);
      const core = tileOfCore.indexOf(tile);
      const isEmpty = !workers.has(tile) && !memoryTiles.has(tile);
      const served = floorPlan?.memoryPorts.flatMap((ports, index) => (ports.includes(tile) ? index : [])) ?? [];
      const role = isEmpty ? ", empty" : served.length > 0 ? `, memory ${served.join(" and ")}` : "";
      const title = [
        `tile ${tile}${core < 0 ? role : `, core ${core}`}`,
        ...(share === undefined ? [] : [`${measure.value.name} ${percent(share)}`]),
        ...controllers
          .filter((controller) => controller.tile === tile)
          .map(
            ({ kind, index, utilization }) =>
              `${kind.replace("Controller", " controller")} ${index} busy ${percent(utilization)}`,
          ),
      ].join("\n");
      const fill = isEmpty ? EMPTY.fill : share === undefined ? BLANK : tileRamp.colourOf(share);
      const stroke = isEmpty ? EMPTY.stroke : memoryTiles.has(tile) ? MEMORY_STROKE : "none";
      return { ...square(tile), tile, title, fill, stroke };
    });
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
          color: { type: "identity" },
          marks: [
            Plot.geo(
              shown.flatMap((link) => linkArrows(link, cols).map((arrow) => ({ ...arrow, link }))),
              {
                fill: ({ link }) => linkRamp.colourOf(link.utilization),
                title: ({ link }) => describe(link),
              },
            ),
            Plot.geo(
              ports.map((port) => ({ ...portArrow(port.index, cols, port.kind === "injectionPort"), port })),
              {
                ariaDescription: "ports",
                fill: ({ port }) => linkRamp.colourOf(port.utilization),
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
            Plot.rect(outlined.map(square), { ...edges, stroke: INK, strokeWidth: 2, r: cell / 20 }),
            cell >= LABELLED_CELL_PIXELS
              ? Plot.text(tiles, {
                  x: "x",
                  y: "y",
                  text: "tile",
                  fill: ({ fill }) => inkOn(fill),
                  pointerEvents: "none",
                })
              : null,
          ],
        },
        [
          ...(shown.length > 0
            ? [rampKey(ports.length > 0 ? "link or port busy" : "link busy", linkRamp, percent)]
            : []),
          ...(shares.size > 0 ? [rampKey(measure.value.name, tileRamp, percent)] : []),
          ...(outlined.length > 0 ? [swatch("controller", "none", INK)] : []),
          ...(memoryTiles.size > 0 ? [swatch("memory tile", "none", MEMORY_STROKE)] : []),
          ...(hasEmptyTiles ? [swatch("empty tile", EMPTY.fill, EMPTY.stroke)] : []),
        ],
      ),
      caption: [
        shown.length > 0
          ? `The busiest link of the ${network.value} network is ${describe(shown[0])}.`
          : "No link carried a flit.",
        busiestPart &&
          `Of the ports and servers, the busiest is ${describeResource(busiestPart)}, at ${percent(busiestPart.utilization)}.`,
        hasRings && "The links form rings: an arrow that leaves one edge comes in again at the opposite one.",
        ports.length > 0 &&
          "The slanted arrows are a tile's ports: towards it where flits enter the network, and away where they leave.",
        "Shares are of the whole run. Unused links are left out, and unused tiles are grey.",
        missing.length > 0 && `The tiles need ${missing.join(" and ")}, which this run did not write.`,
      ],
      rows: (): Row[] => [
        ...shown.map((link) => ({ part: "link", ...link })),
        ...[...shares].map(([tile, utilization]) => ({
          part: measure.value.name,
          network: null,
          src: tile,
          dst: null,
          flits: null,
          utilization,
        })),
      ],
    };
  }).element;
}
