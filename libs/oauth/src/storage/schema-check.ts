import { getMetadataArgsStorage } from 'typeorm';
import type { EntityClass } from '../entities/entity-set.js';
import type { Database } from './database.js';

function tableNameOf(entity: EntityClass): string | undefined {
  return getMetadataArgsStorage().tables.find((table) => table.target === entity)?.name;
}

/** Runs before TypeORM starts, whose own error for a subclass with the wrong table names neither option nor mend. */
export function subclassProblems(defaults: Record<string, EntityClass>, subclasses: object = {}): string[] {
  return Object.entries(subclasses as Record<string, EntityClass | undefined>).flatMap(([key, subclass]) => {
    const standard = defaults[key]!;
    const base = Object.getPrototypeOf(standard) as EntityClass;
    if (!subclass || (subclass.prototype instanceof base && tableNameOf(subclass) === tableNameOf(standard))) return [];
    return [`"entities.${key}" must extend ${base.name} and be decorated with @Entity('${tableNameOf(standard)}').`];
  });
}

/** `listFunction` is the export that lists these entities. */
export function registrationProblems(
  { dataSource }: Database,
  entities: EntityClass[],
  listFunction: string,
): string[] {
  const missing = entities.filter((entity) => !dataSource.hasMetadata(entity)).map((entity) => entity.name);
  if (missing.length > 0) {
    return [
      `The DataSource lacks the entities ${missing.join(', ')}. ` +
        `Set "autoLoadEntities: true" in TypeOrmModule, or add ...${listFunction}() to its "entities".`,
    ];
  }
  // With two entities on one table, relations bind to either without a word.
  return entities.flatMap((entity) => {
    const { tablePath } = dataSource.getMetadata(entity);
    const rival = dataSource.entityMetadatas.find((other) => other.tablePath === tablePath && other.target !== entity);
    if (!rival) return [];
    return [
      `Both ${entity.name} and ${rival.name} are registered for the table ${tablePath}. ` +
        `Name your subclass in the option "entities", and pass the same to ${listFunction}() if you call it.`,
    ];
  });
}

/** `migrations` is the export that creates these tables. */
export async function tableProblems(
  database: Database,
  entities: EntityClass[],
  migrations: string,
): Promise<string[]> {
  const missingTables: string[] = [];
  const problems: string[] = [];
  for (const entity of entities) {
    const { tablePath } = database.dataSource.getMetadata(entity);
    try {
      await database.read((manager) => manager.createQueryBuilder(entity, 'e').where('1 = 0').getRawMany());
    } catch (error) {
      const reason = ((error as Error).cause as Error | undefined)?.message ?? '';
      if (/column/i.test(reason)) {
        problems.push(
          `The table ${tablePath} lacks a column of ${entity.name} (${reason}). Generate a migration for it, list it in the DataSource's "migrations", and run it.`,
        );
      } else if (/no such table|(relation|table) .* exist/i.test(reason)) missingTables.push(tablePath);
      else throw error;
    }
  }
  if (missingTables.length === 0) return problems;
  return [
    `The tables ${missingTables.join(', ')} are missing. Add ${migrations} to the DataSource's "migrations", ` +
      'and run them or set "migrationsRun: true".',
    ...problems,
  ];
}
