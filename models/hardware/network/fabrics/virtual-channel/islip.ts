import type { Routers } from "./routers.ts";

/** The steps of one round of iSLIP. They are closures, so that V8 compiles the constants and the tables' places into them. */
export function roundOf(
  routers: Routers,
  busy: Int32Array,
  winners: Int32Array,
  settle: (channel: number, node: number, port: number) => void,
) {
  // Bids and offers are integers of which the least wins, with the channel in the low bits. Above it, a bid has the
  // input's place in the round robin, whether the flit is a head, and the channel's place; an offer has the output's
  // place and its port.
  const CHANNEL_BITS = 21;
  const CHANNEL_MASK = (1 << CHANNEL_BITS) - 1;
  const NO_BID = 0x7fffffff;

  // A processor cannot predict these choices, so they are made by arithmetic.
  const least = (a: number, b: number): number => b + ((a - b) & ((a - b) >> 31));
  /** 1 for 0, and 0 for a positive number. */
  const oneIfZero = (count: number): number => (count - 1) >>> 31;

  const { indexBits, indexMask, nodeOf, endOf, outputPort, credited, held, target, wanted, output } = routers;
  const { grantPointer, acceptPointer, channelPointer } = routers;
  const bestBid = new Int32Array(held.length).fill(NO_BID);
  const bestOffer = bestBid.slice();

  /** Bids for a link if one of its `channels` can take the flit. Returns the new count of outputs with a bid. */
  const bid = (channel: number, link: number, channels: number, outputs: number): number => {
    const input = channel >> indexBits;
    const allIfHead = target[channel] >> 31;
    const isUnable = oneIfZero(channels & credited[link] & ~(held[link] & allIfHead));
    const inputPlace = (endOf[input] - grantPointer[link]) & 15;
    const channelPlace = ((channel & indexMask) - channelPointer[input]) & 31;
    const own = (((inputPlace << 6) | (allIfHead & 32) | channelPlace) << CHANNEL_BITS) | channel;
    const before = bestBid[link];
    bestBid[link] = least(before, own | (NO_BID * isUnable));
    winners[outputs] = link;
    return outputs + (oneIfZero(NO_BID - before) & ~isUnable);
  };

  const bidForSettled = (busyCount: number, outputs: number): number => {
    let count = outputs;
    for (let index = 0; index < busyCount; index++) {
      const channel = busy[index];
      count = bid(channel, output[channel], wanted[channel], count);
    }
    return count;
  };

  /** Each output with a bid offers itself to the best one's input. Returns how many inputs have an offer. */
  const offer = (outputs: number): number => {
    let inputs = 0;
    for (let index = 0; index < outputs; index++) {
      const link = winners[index];
      const channel = bestBid[link] & CHANNEL_MASK;
      const input = channel >> indexBits;
      const port = outputPort[link];
      const outputPlace = (port - acceptPointer[input]) & 7;
      const before = bestOffer[input];
      bestBid[link] = NO_BID;
      bestOffer[input] = least(before, (((outputPlace << 3) | port) << CHANNEL_BITS) | channel);
      winners[inputs] = input;
      inputs += oneIfZero(NO_BID - before);
    }
    return inputs;
  };

  const accept = (inputs: number): number => {
    for (let index = 0; index < inputs; index++) {
      const input = winners[index];
      const channel = bestOffer[input] & CHANNEL_MASK;
      const port = (bestOffer[input] >> CHANNEL_BITS) & 7;
      if (wanted[channel] === 0) settle(channel, nodeOf[input], port);
      bestOffer[input] = NO_BID;
      acceptPointer[input] = port + 1;
      channelPointer[input] = (channel & indexMask) + 1;
      grantPointer[output[channel]] = endOf[input] + 1;
      winners[index] = channel;
    }
    return inputs;
  };
  return { bid, bidForSettled, offer, accept };
}
