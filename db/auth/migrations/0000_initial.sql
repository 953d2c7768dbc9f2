CREATE TABLE `auth_clients` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`guid` text NOT NULL,
	`name` text NOT NULL,
	`client_id` text NOT NULL,
	`secret_hash` text,
	`role` text,
	`redirect_uris` text DEFAULT '[]' NOT NULL,
	`public` integer DEFAULT false NOT NULL,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `auth_clients_client_id_unique` ON `auth_clients` (`client_id`);--> statement-breakpoint
CREATE TABLE `auth_counters` (
	`name` text PRIMARY KEY NOT NULL,
	`count` integer NOT NULL,
	`expires` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `auth_counters_expires` ON `auth_counters` (`expires`);--> statement-breakpoint
CREATE TABLE `auth_grants` (
	`id` text PRIMARY KEY NOT NULL,
	`user_id` integer,
	`client_id` text,
	`scope` text NOT NULL,
	`generation` integer DEFAULT 0 NOT NULL,
	`expires` integer NOT NULL,
	FOREIGN KEY (`user_id`) REFERENCES `auth_users`(`id`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`client_id`) REFERENCES `auth_clients`(`client_id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `auth_grants_user` ON `auth_grants` (`user_id`);--> statement-breakpoint
CREATE INDEX `auth_grants_expires` ON `auth_grants` (`expires`);--> statement-breakpoint
CREATE TABLE `auth_keys` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`guid` text NOT NULL,
	`name` text NOT NULL,
	`role` text NOT NULL,
	`scope` text,
	`expires_at` text,
	`prefix` text NOT NULL,
	`key_hash` text NOT NULL,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `auth_keys_key_hash_unique` ON `auth_keys` (`key_hash`);--> statement-breakpoint
CREATE TABLE `auth_secrets` (
	`name` text PRIMARY KEY NOT NULL,
	`value` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `auth_users` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`guid` text NOT NULL,
	`username` text NOT NULL,
	`role` text NOT NULL,
	`password_hash` text NOT NULL,
	`digest_hashes` text,
	`record_id` integer,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `auth_users_username_unique` ON `auth_users` (`username`);