// The entry points that a Worker may import.
import "hallway";
import "hallway/auth";
import "hallway/client";
import "hallway/cloudflare";
import "hallway/pages";
