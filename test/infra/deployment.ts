import { readSettings } from '../../shared/core/settings.js';
import { deploy, type Outcome } from './arm/deploy.js';
import { Subscription, SUBSCRIPTION_ID } from './arm/subscription.js';

export const EXISTING_ACCOUNT = `/subscriptions/${SUBSCRIPTION_ID}/resourceGroups/data/providers/Microsoft.DocumentDB/databaseAccounts/orders`;

export function subscriptionWith(accountId = EXISTING_ACCOUNT): Subscription {
  const subscription = new Subscription();
  subscription.put({ id: accountId });
  return subscription;
}

/** What the template writes for these parameters. */
export class Deployment {
  readonly written: Outcome['written'];
  readonly outputs: Outcome['outputs'];

  constructor(template, parameters: object = {}, subscription = subscriptionWith()) {
    const values = { environmentName: 'test', location: 'westeurope', ...parameters };
    const given = Object.entries(values).map(([name, value]) => [name, { value }]);
    const outcome = deploy(template, Object.fromEntries(given), subscription);
    this.written = outcome.written;
    this.outputs = outcome.outputs;
  }

  /** `type` is the end of a resource type, such as `vaults`. */
  all(type: string) {
    return this.written.filter((resource) => resource.type.endsWith(`/${type}`));
  }

  one(type: string, name = '') {
    const found = this.all(type).filter((resource) => resource.name.endsWith(name));
    if (found.length !== 1) throw new Error(`There are ${found.length} of ${type} ${name}.`);
    return found[0];
  }

  /** The last parts of the names, sorted. */
  names(type: string): string[] {
    return this.all(type)
      .map((resource) => resource.name.split('/').at(-1))
      .sort();
  }

  get appSettings(): Record<string, string> {
    return this.one('config', '/appsettings').properties;
  }

  /** As the app would understand them. */
  get settings() {
    return readSettings(this.appSettings);
  }
}
