import type { Packet } from "../../packet.ts";
import { type VirtualNetwork, virtualNetworksOf } from "../../settings.ts";
import type { Topology } from "../../topology.ts";
import { Port } from "../../wasm/grid.ts";
import type { FabricContext } from "../fabric.ts";

export const NONE = -1;

/**
 * A link is numbered by where it ends. Ends 0 to 4 are a router's inputs; then come the node behind the local output,
 * the node's own queue, and for each output a queue in which copies of multicasts wait. A copy queue uses one
 * channel, and a node's queue the first of each virtual network.
 */
export const End = { sink: 5, sourceQueue: 6, firstCopyQueue: 7 } as const;
const ENDS = End.firstCopyQueue + Port.local + 1;

/** What the routing allows a head. Sets of ports and of channels are words with a bit for each. */
export class Choices {
  outputs = 0;
  /** For each output: all the channels, and those that are not only an escape. */
  readonly allowed = [0, 0, 0, 0, 0];
  readonly preferred = [0, 0, 0, 0, 0];
  watchesCredits = false;
}

/**
 * The state of all routers of one network. It is in tables, since objects would not fit the processor's caches and take
 * twice as long. A link is `end × nodes + node`, and a channel is `link << indexBits | index`.
 *
 * A packet's flits lie together in a channel, so its FIFO is only a count and a list of the heads.
 */
export class Routers {
  readonly indexBits: number;
  readonly indexMask: number;
  /** See `virtualNetworksOf`. */
  readonly virtualNetworks: readonly VirtualNetwork[];

  // By link.
  readonly nodeOf: Int32Array;
  readonly endOf: Uint8Array;
  /** The sending end: its port, the channels with a credit, those that a packet holds, and two round robins. */
  readonly outputPort: Uint8Array;
  readonly credited: Int32Array;
  readonly held: Int32Array;
  readonly claimPointer: Uint8Array;
  readonly grantPointer: Uint8Array;
  /** The receiving end's round robins. */
  readonly acceptPointer: Uint8Array;
  readonly channelPointer: Uint8Array;

  // By channel.
  readonly credits: Int16Array;
  readonly flits: Int32Array;
  /** The packet whose head has left, the channel that it holds (or NONE), and its flits that are still to leave. */
  readonly packet: Int32Array;
  readonly target: Int32Array;
  readonly flitsLeft: Int32Array;
  /** The link that the front flit bids for, and the channels that it could take there; none while that is open. */
  readonly output: Int32Array;
  readonly wanted: Int32Array;
  /** Of a head that has been routed but is not settled on one output. */
  readonly choices: (Choices | undefined)[];
  /** The packets whose head has not left; NONE if there is none. */
  readonly firstHead: Int32Array;
  private readonly lastHead: Int32Array;

  private readonly topology: Topology;
  private readonly packets: readonly Packet[];
  /** At `node << 3 | port`. */
  private readonly outputs: Int32Array;

  constructor({ name, settings, topology, routing, packets }: FabricContext) {
    const { bufferFlits } = settings;
    this.virtualNetworks = virtualNetworksOf(settings, routing, name);
    const virtualChannels = Math.max(...this.virtualNetworks.map(({ first, count }) => first + count));
    const { nodes } = topology;
    const links = ENDS * nodes;
    this.topology = topology;
    this.packets = packets;
    this.indexBits = Math.ceil(Math.log2(virtualChannels));
    this.indexMask = (1 << this.indexBits) - 1;

    this.nodeOf = new Int32Array(links).map((_, link) => link % nodes);
    this.endOf = new Uint8Array(links).map((_, link) => link / nodes);
    this.outputPort = this.endOf.map((end) => (end < Port.local ? end ^ 1 : Port.local));
    this.credited = new Int32Array(links).fill((1 << virtualChannels) - 1);
    this.held = new Int32Array(links);
    // As in BookSim, a source starts at its first channel and a router's output at its last.
    this.claimPointer = this.endOf.map((end) => (end === Port.local ? 0 : virtualChannels - 1));
    this.grantPointer = new Uint8Array(links);
    this.acceptPointer = new Uint8Array(links);
    this.channelPointer = new Uint8Array(links);

    const byChannel = (): Int32Array => new Int32Array(links << this.indexBits);
    this.credits = new Int16Array(links << this.indexBits).fill(bufferFlits);
    this.flits = byChannel();
    this.packet = byChannel();
    this.target = byChannel().fill(NONE);
    this.flitsLeft = byChannel();
    this.output = byChannel();
    this.wanted = byChannel();
    this.choices = new Array(links << this.indexBits).fill(undefined);
    this.firstHead = byChannel().fill(NONE);
    this.lastHead = byChannel();

    this.outputs = new Int32Array(nodes << 3).fill(NONE);
    for (let node = 0; node < nodes; node++) {
      this.outputs[(node << 3) | Port.local] = this.linkAt(node, End.sink);
      for (let port = 0; port < Port.local; port++) {
        const next = topology.beyond(node, port);
        if (next !== undefined) this.outputs[(node << 3) | port] = this.linkAt(next, port ^ 1);
      }
    }
  }

  linkAt(node: number, end: number): number {
    return end * this.topology.nodes + node;
  }

  virtualNetworkOf({ traffic }: Packet): VirtualNetwork {
    return this.virtualNetworks[traffic === undefined || traffic === "response" ? 0 : traffic === "multicast" ? 2 : 1];
  }

  /** The link that leaves a router by `port`, or NONE. */
  outputOf(node: number, port: number): number {
    return this.outputs[(node << 3) | port];
  }

  /** The channels of a link that a head could claim. */
  open(link: number): number {
    return this.credited[link] & ~this.held[link];
  }

  /** The packet at the front of a channel that is not empty. */
  front(channel: number): Packet {
    return this.packets[this.target[channel] === NONE ? this.firstHead[channel] : this.packet[channel]];
  }

  pushHead(channel: number, packet: Packet): void {
    packet.next = NONE;
    if (this.firstHead[channel] === NONE) this.firstHead[channel] = packet.id;
    else this.packets[this.lastHead[channel]].next = packet.id;
    this.lastHead[channel] = packet.id;
  }

  /** Lets the first head of `channel` claim the next of `candidates`, which are open channels of `link`. */
  claim(channel: number, link: number, candidates: number): Packet {
    const packet = this.packets[this.firstHead[channel]];
    const fromPointer = candidates & (-1 << this.claimPointer[link]);
    const first = fromPointer | (candidates & ((fromPointer - 1) >> 31));
    const index = 31 - Math.clz32(first & -first);
    this.claimPointer[link] = index + 1;
    this.held[link] |= 1 << index;
    this.firstHead[channel] = packet.next;
    this.packet[channel] = packet.id;
    this.target[channel] = (link << this.indexBits) | index;
    this.flitsLeft[channel] = packet.flits;
    this.output[channel] = link;
    this.wanted[channel] = 1 << index;
    return packet;
  }
}
