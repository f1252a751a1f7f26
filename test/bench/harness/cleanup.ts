/** Ends what was started, the latest first. */
export class Cleanup {
  private readonly steps: (() => Promise<unknown>)[] = [];

  add(step: () => Promise<unknown>): void {
    this.steps.push(step);
  }

  stopLater<Resource extends { stop(): Promise<void> }>(resource: Resource): Resource {
    this.add(() => resource.stop());
    return resource;
  }

  async run(): Promise<void> {
    for (const step of this.steps.splice(0).reverse()) await step().catch(console.error);
  }
}
