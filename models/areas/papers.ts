import { columnRegion } from "../policies/column-region.ts";
import { tripleBuffer } from "../policies/triple-buffer.ts";

export const workloads = {};
export const policies = { "column-region": columnRegion, "triple-buffer": tripleBuffer };
