import { packets } from "../workloads/packets.ts";
import { traffic } from "../workloads/traffic.ts";

export const workloads = { traffic, packets };
export const policies = {};
