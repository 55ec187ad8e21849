export const workloads = {};
export const policies = {};
