<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
    <modelVersion>4.0.0</modelVersion>
    <parent>
        <groupId>io.longshore</groupId>
        <artifactId>longshore</artifactId>
        <version>0.1.0</version>
        <relativePath>../../pom.xml</relativePath>
    </parent>

    <artifactId>longshore-loader-core</artifactId>
    <description>One task to rows in the target.</description>

    <dependencies>
        <dependency>
            <groupId>io.longshore</groupId>
            <artifactId>longshore-sources</artifactId>
        </dependency>
        <dependency>
            <groupId>io.longshore</groupId>
            <artifactId>longshore-testkit</artifactId>
            <scope>test</scope>
        </dependency>
    </dependencies>
</project>
