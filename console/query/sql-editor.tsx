import { useLayoutEffect, useRef } from 'preact/hooks';
import { catalog } from '../state/catalog.js';
import { createEditor, type Editor } from './create-editor.js';
import { fault, keyspace, runQuery, sqlText } from './query-state.js';

export function SqlEditor() {
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<Editor>(null);
  const tables = catalog.value.value?.tables;

  useLayoutEffect(() => {
    const onChange = (text: string) => (sqlText.value = text);
    editor.current = createEditor(host.current!, onChange, () => void runQuery());
    return editor.current.destroy;
  }, []);
  useLayoutEffect(() => editor.current?.setText(sqlText.peek()), [sqlText.value]);
  useLayoutEffect(() => editor.current?.mark(fault.value), [fault.value]);
  useLayoutEffect(
    () => editor.current?.setSchema(tables ?? [], keyspace.value),
    [tables, keyspace.value],
  );

  return <div ref={host} class="editor" />;
}
