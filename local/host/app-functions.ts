import type { Binding, FunctionMetadata, Handler, Registry } from './core-api.js';
import { refusal } from './refusal.js';

export interface AppFunction {
  name: string;
  trigger: Binding;
  metadata: FunctionMetadata;
  handler: Handler;
}

const VALID_NAME = /^(?!host$)[a-z][\w-]{0,127}$/i;
const SUPPORTED_BINDINGS = ['httpTrigger', 'http', 'timerTrigger', 'queueTrigger'];

/** Refuses what the real host would refuse, and any binding that this one would ignore. */
export function checkFunctions(registered: Registry['functions']): AppFunction[] {
  const names = new Set<string>();
  return registered.map(({ metadata, handler }) => {
    const { name } = metadata;
    if (!VALID_NAME.test(name)) {
      throw refusal(
        `"${name}" is no valid function name: use a letter, then letters, digits, _ or -.`,
      );
    }
    if (names.has(name.toLowerCase())) {
      throw refusal(`Two functions are named "${name}": rename one of them.`);
    }
    names.add(name.toLowerCase());

    const bindings = Object.values(metadata.bindings);
    const unsupported = bindings.find(({ type }) => !SUPPORTED_BINDINGS.includes(type));
    if (unsupported) {
      throw refusal(
        `The local host has no "${unsupported.type}" binding, which "${name}" uses: run it with Core Tools.`,
      );
    }
    const trigger = bindings.find(({ type }) => type.endsWith('Trigger'))!;
    return { name, trigger, metadata, handler };
  });
}
