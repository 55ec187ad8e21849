import { heft } from "../policies/heft.ts";
import { overlap } from "../policies/overlap.ts";
import { workStealing } from "../policies/work-stealing.ts";

export const workloads = {};
export const policies = { overlap, heft, "work-stealing": workStealing };
