// One measurement of meshwave in a fresh process, through the public API. Usage: node ours.mjs JOB_AS_JSON
import { setTimeout } from "node:timers/promises";
import { loadScenario, runScenario, runToFolder, Simulation } from "../../dist/sim/index.js";

/** Each event schedules one more, 1 to 1,000 cycles on, with the generator of hold.cpp. */
function hold({ pending, events }) {
  const simulation = new Simulation();
  const state = Int32Array.of(1);
  const again = (token) => {
    state[0] = Math.imul(state[0], 1664525) + 1013904223;
    simulation.schedule(1 + ((state[0] >>> 8) % 1000), again, token);
  };
  for (let token = 0; token < pending; token++) again(token);
  simulation.run(events);
  return { endCycle: simulation.now, events: simulation.events };
}

async function simulate({ scenario, set, out }) {
  const loaded = await loadScenario(scenario, { set });
  return out ? runToFolder(loaded, out, { baseline: false }) : runScenario(loaded, { baseline: false });
}

const job = JSON.parse(process.argv[2]);
// V8's other threads are still busy with the loading of the modules.
await setTimeout(200);
const before = process.cpuUsage();
const result = job.pending ? hold(job) : await simulate(job);
const { user, system } = process.cpuUsage(before);
console.log(JSON.stringify({ ...result, cpuSeconds: (user + system) / 1e6, peakKiB: process.resourceUsage().maxRSS }));
