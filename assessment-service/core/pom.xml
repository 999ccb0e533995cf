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

    <artifactId>longshore-assessment-core</artifactId>
    <description>Catalogs to a graph, findings and a plan.</description>

    <dependencies>
        <dependency>
            <groupId>io.longshore</groupId>
            <artifactId>longshore-sources</artifactId>
        </dependency>
        <dependency>
            <groupId>com.github.jsqlparser</groupId>
            <artifactId>jsqlparser</artifactId>
        </dependency>
        <dependency>
            <groupId>org.jgrapht</groupId>
            <artifactId>jgrapht-core</artifactId>
        </dependency>
        <dependency>
            <groupId>io.longshore</groupId>
            <artifactId>longshore-job-reader</artifactId>
            <scope>test</scope>
        </dependency>
        <dependency>
            <groupId>io.longshore</groupId>
            <artifactId>longshore-testkit</artifactId>
            <scope>test</scope>
        </dependency>
    </dependencies>
</project>
