const PARAMETER_OR_QUOTED =
  /'[^']*'|"[^"]*"|--.*|\/\*[^]*?\*\/|\$\$[^]*?\$\$|(?<!\w)\$([a-z_]\w*)/gi;

/** The `$names` in the SQL, outside its texts and comments. */
export function parameterNames(sql: string): string[] {
  const names = [...sql.matchAll(PARAMETER_OR_QUOTED)].flatMap(([, name]) => name ?? []);
  return [...new Set(names)];
}
