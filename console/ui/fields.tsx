import type { ComponentChildren } from 'preact';
import { useId, useState } from 'preact/hooks';

interface Labelled {
  label: string;
  hint?: ComponentChildren;
}

export interface Bound<Value> {
  value: Value;
  onChange: (value: Value) => void;
}

/** A form's values, and `bind`, which gives a field the props for one of them. */
export function useFields<Values extends object>(initial: Values) {
  const [values, setValues] = useState(initial);
  const bind = <Name extends keyof Values>(name: Name): Bound<Values[Name]> => ({
    value: values[name],
    onChange: (value) => setValues((others) => ({ ...others, [name]: value })),
  });
  return { values, bind };
}

export type Fields<Values extends object> = ReturnType<typeof useFields<Values>>;

/** The app refuses an empty option, and converts the text of the others. */
export function withoutBlanks(values: object): Record<string, unknown> {
  const isBlank = (value: unknown) => typeof value === 'string' && value.trim() === '';
  return Object.fromEntries(Object.entries(values).filter(([, value]) => !isBlank(value)));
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
