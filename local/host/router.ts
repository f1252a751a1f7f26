import type { AppFunction } from './app-functions.js';
import { expandSettings } from './host-settings.js';
import { refusal } from './refusal.js';
import { compileRoute, type RouteValues } from './route-template.js';

type Router = (
  method: string,
  path: string[],
) => { target: AppFunction; values: RouteValues } | undefined;

function routeOf(target: AppFunction, prefix: string) {
  const { route = target.name, methods = [] } = target.trigger;
  const template = expandSettings(route).replace(/^\/+|\/+$/g, '');
  if (/^(admin|runtime)/i.test(template)) {
    throw refusal(
      `The route "${template}" of "${target.name}" is reserved: it may not start with admin or runtime.`,
    );
  }
  const allowed = methods.map((method) => method.toUpperCase());
  return {
    target,
    template: template.toLowerCase(),
    methods: allowed,
    takes: (method: string) => allowed.length === 0 || allowed.includes(method),
    match: compileRoute(`${prefix}/${template}`),
  };
}

/** The first function that matches wins, however specific a later one is. */
export function createRouter(functions: AppFunction[], prefix: string): Router {
  const routes = functions.map((target) => routeOf(target, prefix));
  for (const [index, route] of routes.entries()) {
    const rival = routes
      .slice(0, index)
      .filter(({ template }) => template === route.template)
      .find(({ takes }) => route.methods.length === 0 || route.methods.some(takes));
    if (rival) {
      throw refusal(
        `"${rival.target.name}" and "${route.target.name}" have the same route and method: change one.`,
      );
    }
  }

  return (method, path) => {
    for (const { target, takes, match } of routes) {
      const values = takes(method) ? match(path) : undefined;
      if (values) return { target, values };
    }
    return undefined;
  };
}
