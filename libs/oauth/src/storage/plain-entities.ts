import type { DataSource, EntityMetadata, EntitySubscriberInterface } from 'typeorm';
import type { Database } from './database.js';

/*
 * Prepared SQL serves entities that are columns and nothing more. Whatever else a host's subclass asks of TypeORM,
 * TypeORM does.
 */

export function loadsPlainly(metadata: EntityMetadata): boolean {
  return (
    metadata.afterLoadListeners.length + metadata.eagerRelations.length + metadata.lazyRelations.length === 0 &&
    metadata.embeddeds.length + metadata.relationIds.length === 0 &&
    !metadata.deleteDateColumn &&
    metadata.columns.every(
      (column) => !column.isVirtualProperty && !column.spatialFeatureType && !/^geo|point/.test(String(column.type)),
    )
  );
}

export function insertsPlainly(metadata: EntityMetadata): boolean {
  return (
    metadata.beforeInsertListeners.length + metadata.afterInsertListeners.length === 0 &&
    loadsPlainly(metadata) &&
    metadata.columns.every(
      (column) =>
        column.isInsert &&
        column.default === undefined &&
        !(column.isGenerated || column.generatedType || column.isVirtual) &&
        !(column.isCreateDate || column.isUpdateDate || column.isVersion),
    )
  );
}

/** Asked on each use, because Nest providers add themselves as subscribers after the DataSource has started. */
export function hasSubscriber(
  dataSource: DataSource,
  metadata: EntityMetadata,
  events: (keyof EntitySubscriberInterface)[],
): boolean {
  return dataSource.subscribers.some((subscriber) => {
    if (!events.some((event) => subscriber[event])) return false;
    const target = subscriber.listenTo?.();
    return typeof target !== 'function' || target === Object || metadata.inheritanceTree.includes(target);
  });
}

const JSON_SAFE = ['character varying', 'text', 'uuid', 'smallint', 'integer', 'bigint', 'boolean'];

/** True on PostgreSQL when all the columns come through JSON unchanged. One JSON value costs `pg` far less than many. */
export function travelsAsJson({ dialect, dataSource }: Database, { columns }: EntityMetadata): boolean {
  return (
    dialect === 'postgres' &&
    columns.every((column) => !column.isArray && JSON_SAFE.includes(dataSource.driver.normalizeType(column)))
  );
}
