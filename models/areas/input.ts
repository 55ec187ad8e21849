import { graph } from "../workloads/graph/index.ts";

export const workloads = { graph };
export const policies = {};
