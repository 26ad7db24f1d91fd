import type { Commands } from '../commands.ts';
import type { Bindings } from '../program.ts';
import { traceFlow } from './flow.ts';
import type { Graph } from './graph.ts';
import { Handle } from './handle.ts';
import type { Pool } from './pool.ts';

/** Records a graph's passes. `imports` is what exists before the frame, and any shader may read. */
export function execute(graph: Graph, commands: Commands, pool: Pool, imports: Bindings): void {
  const { gpu } = commands;
  const { accesses, lifetimes } = traceFlow(graph, (recipe) => gpu.pipelines.obtain(recipe).declared);
  const { resources, blank } = pool.place(graph, lifetimes);
  for (const buffer of blank) commands.encoder.clearBuffer(buffer);

  for (const [index, pass] of graph.passes.entries()) {
    const bindings = { ...imports };
    for (const { name, input } of accesses[index]) {
      if (input instanceof Handle) bindings[name] = resources.get(input);
      else bindings[name] = Array.isArray(input) ? gpu.constant(...(input as [number])) : input;
    }
    commands.stage = pass.stage;
    pass.record(commands, bindings);
  }
}
