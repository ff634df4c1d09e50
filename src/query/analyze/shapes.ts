import { formatValue } from '../../core/index.ts';
import type { Expression } from '../parse/index.ts';

/** Numbers expressions, so that two get the same number exactly when they are written alike. */
export class Shapes {
  private readonly byNode = new Map<object, number>();
  private readonly byText = new Map<string, number>();

  of(expression: Expression): number {
    return this.numberOf(expression);
  }

  private numberOf(node: object): number {
    let number = this.byNode.get(node);
    if (number === undefined) {
      const text = this.textOf(node as Expression);
      number = this.byText.get(text) ?? this.byText.size;
      this.byText.set(text, number);
      this.byNode.set(node, number);
    }
    return number;
  }

  /** One level of a tree, or of a list or pattern in it, with numbers for what lies below. */
  private textOf(node: Expression): string {
    if (node.kind === 'literal') return `=${formatValue(node.value)}`;
    const fields = node.kind === 'call' ? { ...node, name: node.name.toLowerCase() } : node;
    let text = '';
    for (const [key, value] of Object.entries(fields)) {
      if (key === 'start' || key === 'end' || value === undefined) continue;
      text += `${key}:${typeof value === 'object' ? this.numberOf(value) : JSON.stringify(value)},`;
    }
    return text;
  }
}
