import type { Catalog } from "../sim/runtime/catalog.ts";
import * as chip from "./areas/chip.ts";
import * as graphs from "./areas/graphs.ts";
import * as input from "./areas/input.ts";
import * as mesh from "./areas/mesh.ts";
import * as papers from "./areas/papers.ts";
import { CHIPS } from "./hardware/presets.ts";
import { diagonal } from "./policies/diagonal.ts";
import { dynamic } from "./policies/dynamic.ts";
import { dynamicRegion } from "./policies/dynamic-region.ts";
import { mbg } from "./policies/mbg.ts";
import { serial } from "./policies/serial.ts";
import { slice } from "./policies/slice.ts";
import { wavefront } from "./policies/wavefront.ts";
import { video } from "./workloads/video/video.ts";

/** Every built-in model, by the name that a scenario uses. */
export const CATALOG: Catalog = {
  chips: CHIPS,
  workloads: { video, ...input.workloads, ...mesh.workloads, ...chip.workloads },
  policies: {
    serial,
    wavefront,
    diagonal,
    dynamic,
    "dynamic-region": dynamicRegion,
    slice,
    mbg,
    ...papers.policies,
    ...graphs.policies,
  },
};
