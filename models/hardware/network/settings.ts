import type { Fields, Settings } from "../../../sim/engine/parameters/declaration.ts";
import { LIMITS } from "../../../sim/engine/parameters/limits.ts";
import type { ModelContext } from "../../../sim/engine/runtime/model.ts";
import { leastChannels, ROUTING, reversedRouting } from "./routing/built-in.ts";
import type { Routing } from "./routing/routing.ts";
import { TOPOLOGIES, type TopologyName } from "./topology.ts";
import { hasShallowBuffers } from "./wasm/timing.ts";

const side = { type: "integer", min: 1, max: LIMITS.meshTiles, optional: true } as const;
/** A set of channels is a small integer with a bit for each. */
const MAX_CHANNELS = 30;
const ownChannels = { type: "integer", min: 0, max: 4, default: 0 } as const;
const delay = { type: "integer", max: 1000 } as const;

/** The defaults are the TILE64's. */
export const MESH_PARAMETERS = {
  model: {
    type: "choice",
    choices: ["packet", "flow", "flit", "auto"],
    default: "packet",
    description:
      "packet is fast and right at light load; flit has buffers, credits and back-pressure; auto takes packet where that is right, and else flit; flow is an older name that runs packet",
  },
  cols: { ...side, description: "Tiles in a row. Without cols and rows, the mesh grows to hold the cores" },
  rows: { ...side, description: "Tiles in a column" },
  topology: {
    type: "choice",
    choices: TOPOLOGIES,
    default: "mesh",
    description: "A torus joins each row and column into a ring. In torus-plus and torus-minus the rings run one way",
  },
  routing: ROUTING,
  networks: {
    type: "choice",
    choices: ["by-purpose", "opposed"],
    default: "by-purpose",
    description:
      "by-purpose: each kind of traffic has a network of its own. opposed: there are noc0 and noc1, whose routes are noc0's backwards",
  },
  virtualChannels: {
    type: "integer",
    min: 1,
    max: MAX_CHANNELS,
    default: 1,
    description: "Buffers at each input of a router",
  },
  requestChannels: {
    ...ownChannels,
    description:
      "Further channels that the engines' writes and read requests choose from. With any, requests and acknowledgements are packets; with 0, they take an idle network's time",
  },
  multicastChannels: { ...ownChannels, description: "Further channels that the engines' multicasts choose from" },
  flitBytes: { type: "integer", min: 1, max: 4096, default: 4, description: "What a link carries in one cycle" },
  bufferFlits: { type: "integer", min: 1, max: 1024, default: 3, description: "Depth of each virtual channel" },
  poolFlits: {
    type: "integer",
    min: 0,
    max: 65_536,
    optional: true,
    description: "The slots that an input's channels share, beyond one each. Default: each has all its own",
  },
  finiteBuffers: {
    type: "boolean",
    default: false,
    description: "Under packet: a waiting packet that does not fit its route's buffers holds up its source",
  },
  hopCycles: { ...delay, min: 1, default: 1, description: "From a router to the next, or to its own tile" },
  linkCycles: {
    ...delay,
    min: 0,
    default: 0,
    description: "Added to each link between routers, for flits and credits",
  },
  creditCycles: {
    ...delay,
    min: 1,
    default: 1,
    description: "Until the sender knows that a buffer slot is free again",
  },
  noc1ExtraCreditCycles: {
    ...delay,
    min: 0,
    default: 0,
    description: "Added to creditCycles on noc1 of opposed networks",
  },
  injectCycles: { ...delay, min: 0, default: 1, description: "From a tile to its router" },
  turnCycles: { ...delay, min: 0, default: 1, description: "Extra wait of a head flit where it turns between X and Y" },
  maxPacketFlits: {
    type: "integer",
    min: 2,
    max: 65_536,
    default: 129,
    description: "The chip cuts longer messages into packets of this length, header included",
  },
} as const satisfies Fields;

export type MeshSettings = Omit<Settings<typeof MESH_PARAMETERS>, "cols" | "rows"> & {
  readonly cols: number;
  readonly rows: number;
};

const REVERSED_TOPOLOGY: Partial<Record<TopologyName, TopologyName>> = {
  "torus-plus": "torus-minus",
  "torus-minus": "torus-plus",
};

/** The network whose route from A to B is this one's from B to A. */
export function reversed(settings: MeshSettings): MeshSettings {
  const { topology, routing } = settings;
  const creditCycles = settings.creditCycles + settings.noc1ExtraCreditCycles;
  return {
    ...settings,
    creditCycles,
    topology: REVERSED_TOPOLOGY[topology] ?? topology,
    routing: reversedRouting(routing),
  };
}

/** A new routing for one network in one run. */
export function routingOf(settings: MeshSettings, network = ""): Routing {
  const { topology, cols, rows, virtualChannels } = settings;
  const routing = settings.routing.create({ topology, cols, rows, virtualChannels }, network);
  // A plug-in is not taken at its word that it goes in dimension order.
  return leastChannels(settings.routing.name, settings) === undefined ? { ...routing, order: undefined } : routing;
}

/** The virtual channels of one kind of traffic. Its routing takes them for all that there are. */
export interface VirtualNetwork {
  readonly first: number;
  readonly count: number;
  /** A packet may take only the first so many of the channels that its routing allows. */
  readonly choices: number;
  /** The set that a packet may take from its source, and into its destination. */
  readonly atNodes: number;
  readonly routing: Routing;
}

/**
 * The common virtual network, that of requests and that of multicasts; the last two may be the first. Each channel that a packet can
 * choose stands for as many as the routing needs against deadlock.
 */
export function virtualNetworksOf(settings: MeshSettings, routing: Routing, network = ""): VirtualNetwork[] {
  const { virtualChannels, requestChannels, multicastChannels } = settings;
  const classes = leastChannels(settings.routing.name, settings) ?? virtualChannels;
  const common = {
    first: 0,
    count: virtualChannels,
    choices: virtualChannels,
    atNodes: (1 << virtualChannels) - 1,
    routing,
  };
  let end = virtualChannels;
  const own = (choices: number): VirtualNetwork => {
    const [first, count] = [end, choices * classes];
    if (count === 0 || first + count > MAX_CHANNELS) return common;
    end += count;
    const atNodes = ((1 << choices) - 1) << first;
    return { first, count, choices, atNodes, routing: routingOf({ ...settings, virtualChannels: count }, network) };
  };
  return [common, own(requestChannels), own(multicastChannels)];
}

/** The keys of `mesh` that `packet` cannot tell from their defaults at these values, each with the reason. */
function keysThatPacketIgnores(settings: MeshSettings): [key: string, reason: string][] {
  const { routing, virtualChannels, bufferFlits, poolFlits = Infinity, creditCycles, finiteBuffers } = settings;
  const isPoolTight = bufferFlits > poolFlits + 1;
  const extraCycles = settings.networks === "opposed" ? settings.noc1ExtraCreditCycles : 0;
  const covers = (credit: number, flits: number): boolean =>
    !finiteBuffers &&
    !isPoolTight &&
    !hasShallowBuffers({ ...settings, creditCycles: credit + extraCycles, bufferFlits: flits });
  const channels = "only the flit model tells channels apart";
  const buffers = "buffers that cover a credit's round trip matter only with mesh.model: flit";
  const gain = "with buffers this deep, only chip.mesh.model: flit can tell what more channels gain";
  const least = leastChannels(routing.name, settings);
  const rules: [string, string, boolean][] = [
    ["multicastChannels", channels, true],
    ["poolFlits", channels, !isPoolTight],
    ["virtualChannels", gain, virtualChannels !== least && !hasShallowBuffers(settings) && !isPoolTight],
    ["creditCycles", buffers, covers(Math.max(creditCycles, MESH_PARAMETERS.creditCycles.default), bufferFlits)],
    ["bufferFlits", buffers, covers(creditCycles, Math.min(bufferFlits, MESH_PARAMETERS.bufferFlits.default))],
  ];
  return rules.filter(([, , holds]) => holds).map(([key, reason]) => [`mesh.${key}`, reason]);
}

/** Under `auto`: a key for which the run must take `flit`. */
export function keyThatNeedsFlit(settings: MeshSettings, { given }: ModelContext): string | undefined {
  if (routingOf(settings).order === undefined) return "mesh.routing";
  if (settings.bufferFlits > (settings.poolFlits ?? Infinity) + 1) return "mesh.poolFlits";
  return keysThatPacketIgnores(settings).find(([key]) => given(key))?.[0];
}

/** Refuses a network that is known to deadlock, or that the chosen model cannot time. */
export function checkMesh(settings: MeshSettings, context: ModelContext): void {
  const common = routingOf(settings);
  const { order } = common;
  const { model, routing, bufferFlits, poolFlits = Infinity } = settings;
  context.unused("mesh.finiteBuffers", "the flit model always has finite buffers", model === "flit");
  context.unused("mesh.noc1ExtraCreditCycles", "the networks are not opposed", settings.networks !== "opposed");
  if (context.given("mesh.bufferFlits") && bufferFlits > poolFlits + 1)
    context.warn("mesh.bufferFlits", `a channel can fill only ${poolFlits + 1} slots. Raise chip.mesh.poolFlits too.`);
  const virtualNetworks = virtualNetworksOf(settings, common);
  for (const [index, key] of (["requestChannels", "multicastChannels"] as const).entries()) {
    if (settings[key] > 0 && virtualNetworks[index + 1] === virtualNetworks[0])
      context.warn(
        `mesh.${key}`,
        `a link has at most ${MAX_CHANNELS} virtual channels, so this traffic shares the others.`,
      );
  }
  if (model === "flit") return;
  if (model === "flow") context.warn("mesh.model", "the flow model has been removed, so packet ran in its place.");
  if (order === undefined) {
    context.refuse(
      "mesh.routing",
      `${routing.name} chooses the way at each router, which only the flit model can follow. Set chip.mesh.model to flit or auto.`,
    );
  }
  const tightPool = "cuts the buffers short, which only the flit model times well. Set chip.mesh.model to auto.";
  if (bufferFlits > poolFlits + 1) context.warn("mesh.poolFlits", tightPool, "modelLimit");
  for (const [key, reason] of keysThatPacketIgnores(settings)) context.unused(key, reason);
}
