"""All that imports rclpy or launch."""
