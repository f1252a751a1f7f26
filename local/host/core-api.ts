// `@azure/functions` talks to its host through the module `@azure/functions-core`, which Azure's
// Node worker supplies. This is the part of that module which the library uses.
import Module from 'node:module';
import { libraryLog } from './host-log.js';
import { refusal } from './refusal.js';

export interface Binding {
  type: string;
  direction: 'in' | 'out';
  name: string;
  route?: string;
  methods?: string[];
  authLevel?: string;
  schedule?: string;
  runOnStartup?: boolean;
  queueName?: string;
  connection?: string;
}

export interface FunctionMetadata {
  name: string;
  bindings: Record<string, Binding>;
}

export interface TypedData {
  string?: string;
  json?: string;
}

export type Handler = (...inputs: unknown[]) => unknown;

const hookNames = ['appStart', 'appTerminate'] as const;

export type HookName = (typeof hookNames)[number];

export interface InvocationModel {
  getArguments(): Promise<{ context: unknown; inputs: unknown[] }>;
  invokeFunction(context: unknown, inputs: unknown[], handler: Handler): Promise<unknown>;
  getResponse(context: unknown, result: unknown): Promise<unknown>;
}

export interface ProgrammingModel {
  getInvocationModel(coreContext: object): InvocationModel;
  getCapabilities(defaults: object): Promise<{ HttpUri?: string }>;
}

/** What the app has registered. */
export interface Registry {
  model?: ProgrammingModel;
  functions: { metadata: FunctionMetadata; handler: Handler }[];
  hooks: Set<{ name: string; callback: (context: object) => unknown }>;
  isClosed: boolean;
}

type Load = (this: unknown, request: string, ...rest: unknown[]) => unknown;

/** Makes the module loadable in this process. Call it before the app is imported. */
export function supplyCoreApi(): Registry {
  const registry: Registry = { functions: [], hooks: new Set(), isClosed: false };
  const coreApi = {
    setProgrammingModel: (model: ProgrammingModel) => (registry.model = model),
    getProgrammingModel: () => registry.model,
    registerFunction(metadata: FunctionMetadata, handler: Handler) {
      if (registry.isClosed) throw refusal('A function can only be registered during start-up.');
      registry.functions.push({ metadata, handler });
    },
    registerHook(name: string, callback: (context: object) => unknown) {
      if (!hookNames.some((known) => known === name)) {
        throw refusal(`The local host has no "${name}" hook: run the app with Core Tools.`);
      }
      const hook = { name, callback };
      registry.hooks.add(hook);
      return { dispose: () => registry.hooks.delete(hook) };
    },
    log: libraryLog,
  };

  const loader = Module as unknown as { _load: Load };
  const load = loader._load;
  loader._load = function (request, ...rest) {
    return request === '@azure/functions-core' ? coreApi : load.call(this, request, ...rest);
  };
  return registry;
}
