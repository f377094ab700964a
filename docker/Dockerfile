# From the project's root: docker build -f docker/Dockerfile -t nearhand .
FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN mvn --batch-mode --no-transfer-progress -Dquick -Dmaven.test.skip package

FROM eclipse-temurin:17-jre
RUN useradd --system --uid 10001 --home-dir /data --create-home nearhand
COPY --from=build /source/target/nearhand.jar /opt/nearhand.jar
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["java", "-XX:MaxRAMPercentage=60", "-jar", "/opt/nearhand.jar"]
CMD ["serve", "--host", "0.0.0.0"]
