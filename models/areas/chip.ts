import { addresses } from "../workloads/addresses/index.ts";
import { locks } from "../workloads/locks.ts";
import { requests } from "../workloads/requests.ts";

export const workloads = { requests, addresses, locks };
export const policies = {};
