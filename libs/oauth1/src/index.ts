export { OAuth1Module } from './oauth1.module.js';
export type { OAuth1ModuleAsyncOptions, OAuth1ModuleOptions, OAuth1Options } from './oauth1-options.js';
export { oauth1Migrations } from './migrations.js';

export { OAuth1Authentication, OAuth1SignatureOnly } from './guards/oauth1.guards.js';
export { CurrentConsumer, CurrentOAuth1Token, RequiredRealms } from './guards/decorators.js';

export {
  type NewOAuth1Consumer,
  type OAuth1ConsumerChanges,
  OAuth1ConsumerService,
} from './consumers/consumer.service.js';
export { OAuth1TokenService } from './tokens/token.service.js';

export { AbstractOAuth1AccessToken, OAuth1AccessToken } from './entities/access-token.entity.js';
export { AbstractOAuth1Consumer, OAuth1Consumer } from './entities/consumer.entity.js';
export { AbstractOAuth1RequestToken, OAuth1RequestToken } from './entities/request-token.entity.js';
export { oauth1Entities } from './entities/entity-set.js';
