CREATE TABLE `programme_releases` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`guid` text NOT NULL,
	`name` text NOT NULL,
	`notes` text,
	`changes` text NOT NULL,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL,
	`programme` text NOT NULL
);
--> statement-breakpoint
ALTER TABLE `talks` ADD `planned` text;