import { randomUUID } from 'node:crypto';
import type { Server } from 'node:http';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { type AppFunction, checkFunctions } from './app-functions.js';
import { type HookName, type Registry, supplyCoreApi, type TypedData } from './core-api.js';
import type { HostLog } from './host-log.js';
import { refusal } from './host-settings.js';
import { openStreamServer } from './stream-server.js';

export interface Invocation {
  id?: string;
  data?: TypedData;
  triggerMetadata?: Record<string, TypedData>;
}

export interface WorkerOptions {
  log: HostLog;
  functionTimeout: number | undefined;
  /** Azure ends the whole process when a function overruns. */
  onTimeout: (error: Error) => void;
}

/** Does in this process what Azure's Node worker does: loads the app, and calls its functions. */
export class Worker {
  functions: AppFunction[] = [];
  streamServer: Server | undefined;
  private readonly registry: Registry;
  private readonly appHookData = {};
  private readonly running = new Set<Promise<unknown>>();

  constructor(private readonly options: WorkerOptions) {
    this.registry = supplyCoreApi(options.log);
  }

  async load(entryPoints: string[]): Promise<void> {
    for (const file of entryPoints) await import(pathToFileURL(file).href);
    await this.runHooks('appStart', { hookData: this.appHookData });
    this.registry.isClosed = true;
    if (!this.registry.model) throw refusal('The app registers no function.');
    this.functions = checkFunctions(this.registry.functions);
    this.streamServer = await openStreamServer(this.registry.model);
  }

  /** Resolves to whether the function succeeded. A failure is logged, and nothing more. */
  async invoke(target: AppFunction, invocation: Invocation): Promise<boolean> {
    const watchdog = this.watch(target);
    const call = this.call(target, invocation);
    this.running.add(call);
    try {
      await call;
      return true;
    } catch (error) {
      this.options.log('error', `The function "${target.name}" failed: ${inspect(error)}`);
      return false;
    } finally {
      this.running.delete(call);
      clearTimeout(watchdog);
    }
  }

  async whenIdle(): Promise<void> {
    await Promise.allSettled(this.running);
  }

  async terminate(): Promise<void> {
    await this.runHooks('appTerminate', { hookData: this.appHookData });
  }

  private watch({ name }: AppFunction): NodeJS.Timeout | undefined {
    const { functionTimeout, onTimeout } = this.options;
    if (functionTimeout === undefined) return undefined;
    const message = `The function "${name}" ran past host.json's functionTimeout, so the host stops.`;
    return setTimeout(() => onTimeout(refusal(message)), functionTimeout);
  }

  private async call(target: AppFunction, invocation: Invocation): Promise<void> {
    const { id = randomUUID(), data, triggerMetadata } = invocation;
    const coreContext = {
      invocationId: id,
      metadata: target.metadata,
      request: { inputData: [{ name: target.trigger.name, data }], triggerMetadata },
      state: 'preInvocationHooks',
      log: (level: string, _category: string, message: string) => this.options.log(level, message),
    };
    const model = this.registry.model!.getInvocationModel(coreContext);
    const { context, inputs } = await model.getArguments();

    // Hooks may replace the inputs, the handler, the result and the error.
    const call = {
      hookData: {},
      invocationContext: context,
      inputs,
      functionCallback: target.handler,
      result: undefined as unknown,
      error: undefined as Error | undefined,
    };
    await this.runHooks('preInvocation', call);
    try {
      call.result = await model.invokeFunction(context, call.inputs, call.functionCallback);
    } catch (error) {
      call.error = error instanceof Error ? error : new Error(inspect(error));
    }
    coreContext.state = 'postInvocationHooks';
    await this.runHooks('postInvocation', call);
    coreContext.state = 'done';
    if (call.error) throw call.error;
    await model.getResponse(context, call.result);
  }

  private async runHooks(name: HookName, context: object): Promise<void> {
    for (const hook of this.registry.hooks) {
      if (hook.name === name) await hook.callback(context);
    }
  }
}
