import type { Fields, Settings } from "../../../sim/engine/parameters/declaration.ts";
import { CYCLES } from "../../../sim/engine/parameters/limits.ts";
import { FLOOR_PLAN } from "../floor-plan.ts";
import { MESH_PARAMETERS } from "./settings.ts";

export const NETWORK_PARAMETERS = {
  mesh: {
    type: "group",
    description:
      "The on-chip network. A preset without one gets one when any of these keys is given, other than model: auto",
    addsNothing: { model: "auto" },
    fields: {
      ...MESH_PARAMETERS,
      floorPlan: FLOOR_PLAN,
      messageSetup: { type: "duration", default: "0 cycles", description: "The software's time to send a message" },
    },
  },
  crossbar: {
    type: "group",
    description: "What joins the cores of a chip without a mesh",
    fields: {
      latencyCycles: { ...CYCLES, default: 0, description: "Of a bare signal" },
      wordCycles: { ...CYCLES, default: 0, description: "Added for each 4 bytes of a message" },
    },
  },
} as const satisfies Fields;

type Declared = Settings<typeof NETWORK_PARAMETERS>;

/** `mesh` is absent on a chip without one. */
export type NetworkKeys = Pick<Declared, "crossbar"> & Partial<Pick<Declared, "mesh">>;
