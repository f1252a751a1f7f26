// The route templates of ASP.NET Core, which the Functions host uses.
import { refusal } from './host-settings.js';

type Check = (value: string) => boolean;

interface Parameter {
  name: string;
  checks: Check[];
  isOptional: boolean;
  takesTheRest: boolean;
  fallback?: string;
}

export type RouteValues = Record<string, string>;

const isInteger = (value: string, bits: number) =>
  /^[+-]?\d+$/.test(value) && BigInt.asIntN(bits, BigInt(value)) === BigInt(value);

function constraint(name: string, argument = ''): Check | undefined {
  const [low = NaN, high = low] = argument.split(',').map(Number);
  const within = (from: number, to: number) => (value: string) =>
    isInteger(value, 64) && Number(value) >= from && Number(value) <= to;

  switch (name.toLowerCase()) {
    case 'int':
      return (value) => isInteger(value, 32);
    case 'long':
      return (value) => isInteger(value, 64);
    case 'bool':
      return (value) => /^(true|false)$/i.test(value);
    case 'alpha':
      return (value) => /^[a-z]+$/i.test(value);
    case 'guid':
      return (value) => /^[\da-f]{8}(-?)(?:[\da-f]{4}\1){3}[\da-f]{12}$/i.test(value);
    case 'length':
      return (value) => value.length >= low && value.length <= high;
    case 'minlength':
      return (value) => value.length >= low;
    case 'maxlength':
      return (value) => value.length <= low;
    case 'min':
      return within(low, Infinity);
    case 'max':
      return within(-Infinity, low);
    case 'range':
      return within(low, high);
    case 'regex': {
      // Not anchored, and blind to case.
      const pattern = new RegExp(argument, 'i');
      return (value) => pattern.test(value);
    }
    default:
      return undefined;
  }
}

// Within a parameter, a brace is written twice.
const SEGMENT = /(?:\{(?:\{\{|\}\}|[^{}])*\}|[^/])+/g;
const WHOLE_PARAMETER = /^\{((?:\{\{|\}\}|[^{}])*)\}$/;
const PARAMETER_PARTS = /^(\*{0,2})(\w+)(:.*?)?(?:=([^)]*)|(\?))?$/;
const CONSTRAINT = /:(\w+)(?:\((.*?)\))?(?=:|$)/gy;

function parseSegment(text: string, template: string): string | Parameter {
  const unsupported = () =>
    refusal(`The local host does not understand "${text}" in the route "${template}".`);
  if (!/[{}?]/.test(text)) return text.toLowerCase();

  const inner = WHOLE_PARAMETER.exec(text)?.[1]?.replace(/([{}])\1/g, '$1');
  const [, stars, name, constraints = '', fallback, mark] = PARAMETER_PARTS.exec(inner ?? '') ?? [];
  const found = [...constraints.matchAll(CONSTRAINT)];
  if (!name || found.map(([whole]) => whole).join('') !== constraints) throw unsupported();

  const checks = found.map(([, kind, argument]) => {
    const check = constraint(kind!, argument);
    if (!check) throw unsupported();
    return check;
  });
  const takesTheRest = Boolean(stars);
  const isOptional = takesTheRest || mark !== undefined || fallback !== undefined;
  return { name, checks, isOptional, takesTheRest, fallback };
}

/** As the real host decodes: `%2F` and whatever is not valid stay as they are. */
function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment.replace(/%(2f)/gi, '%25$1'));
  } catch {
    return segment;
  }
}

export function splitPath(path: string): string[] {
  return path.replace(/\/$/, '').split('/').slice(1).map(decodeSegment);
}

/** Gives a function from `splitPath`'s segments to the route's values, if they match. */
export function compileRoute(template: string): (path: string[]) => RouteValues | undefined {
  const segments = (template.match(SEGMENT) ?? []).map((text) => parseSegment(text, template));
  const isOpenEnded = segments.some((part) => typeof part !== 'string' && part.takesTheRest);

  return (path) => {
    if (path.length > segments.length && !isOpenEnded) return undefined;
    const values: RouteValues = {};
    for (const [index, segment] of segments.entries()) {
      if (typeof segment === 'string') {
        if (path[index]?.toLowerCase() !== segment) return undefined;
      } else if (index >= path.length) {
        if (!segment.isOptional) return undefined;
        if (segment.fallback !== undefined) values[segment.name] = segment.fallback;
      } else {
        const value = segment.takesTheRest ? path.slice(index).join('/') : path[index]!;
        if (value === '' || !segment.checks.every((check) => check(value))) return undefined;
        values[segment.name] = value;
      }
    }
    return values;
  };
}
