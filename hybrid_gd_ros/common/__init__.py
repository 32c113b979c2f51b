"""What every other folder uses: errors, phrases, size limits, progress and signals."""
