import type { ComponentChildren } from 'preact';
import { useId } from 'preact/hooks';
import type { Bound } from '../hooks/use-fields.js';

interface Labelled {
  label: string;
  hint?: ComponentChildren;
}

type Control = (attributes: { id: string; 'aria-describedby'?: string }) => ComponentChildren;

function Field({ label, hint, control }: Labelled & { control: Control }) {
  const id = useId();
  const hintId = hint ? `${id}-hint` : undefined;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {control({ id, 'aria-describedby': hintId })}
      {hint && <small id={hintId}>{hint}</small>}
    </div>
  );
}

interface TextProps extends Labelled, Bound<string> {
  placeholder?: string;
  required?: boolean;
  readOnly?: boolean;
  pattern?: string;
  isCode?: boolean;
  isSecret?: boolean;
  suggestions?: readonly string[];
}

export function TextField(props: TextProps) {
  const { label, hint, onChange, isCode, isSecret, suggestions, ...attributes } = props;
  const control: Control = (identity) => (
    <>
      <input
        {...identity}
        {...attributes}
        {...(isSecret ? { type: 'password' } : { list: suggestions && `${identity.id}-list` })}
        class={isCode ? 'code' : ''}
        autocomplete="off"
        spellcheck={false}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
      {suggestions && (
        <datalist id={`${identity.id}-list`}>
          {suggestions.map((suggestion) => (
            <option key={suggestion} value={suggestion} />
          ))}
        </datalist>
      )}
    </>
  );
  return <Field label={label} hint={hint} control={control} />;
}

interface SelectProps<Value> extends Labelled, Bound<Value> {
  options: readonly Value[];
  /** The label of a first, empty choice. */
  blank?: string;
}

export function SelectField<Value extends string>(props: SelectProps<Value>) {
  const { label, hint, value, onChange, options, blank } = props;
  const control: Control = (identity) => (
    <select
      {...identity}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value as Value)}
    >
      {blank && <option value="">{blank}</option>}
      {options.map((option) => (
        <option key={option} value={option}>
          {option}
        </option>
      ))}
    </select>
  );
  return <Field label={label} hint={hint} control={control} />;
}

export function CheckField({ label, hint, value, onChange }: Labelled & Bound<boolean>) {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={value}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      <span>
        {label}
        {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}
